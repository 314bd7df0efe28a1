// Precision by sampling, for a model that can only be run.
import { type Rows, rowsBetween } from "../../models/rows.js";
import type { Random } from "../../stats/random.js";
import { type Marginal, perFeature } from "./marginals.js";
import type { Condition } from "./rule.js";

export type Labeller = (rows: Rows) => Promise<Int32Array>;

/** Most rules that fail do so in the first few draws, so the draws are scored in parts that grow. */
const FIRST_PART = 128;

/** One fixed set of draws, which every rule that it is asked about shares. */
export class Sampler {
  private readonly columnsOf: (conditions: readonly Condition[]) => Float64Array[];

  constructor(
    private readonly labelsOf: Labeller,
    marginals: readonly Marginal[],
    readonly draws: number,
    random: Random,
  ) {
    const shares = marginals.map(() => Float64Array.from({ length: draws }, () => random.uniform()));
    this.columnsOf = perFeature(marginals, (marginal, feature) =>
      shares[feature].map((share) => marginal.quantile(share)),
    );
  }

  /** How many of the first `count` draws get another class, or none. The count stops once it is past `most`. */
  async misses(conditions: readonly Condition[], label: number, most = Infinity, count = this.draws): Promise<number> {
    const columns = this.columnsOf(conditions);
    const width = columns.length;
    const rows = { count, width, values: new Float64Array(count * width) };
    for (const [feature, column] of columns.entries())
      for (let row = 0; row < count; row++) rows.values[row * width + feature] = column[row];
    let misses = 0;
    for (let start = 0; start < count && misses <= most;) {
      const end = most === Infinity ? count : Math.max(FIRST_PART, 3 * start);
      for (const found of await this.labelsOf(rowsBetween(rows, start, end))) misses += Number(found !== label);
      start = end;
    }
    return misses;
  }
}
