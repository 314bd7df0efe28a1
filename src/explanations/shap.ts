import type { Deadline } from "../counterfactuals/deadline.js";
import { InputError } from "../errors.js";
import type { Decider } from "../models/decider.js";
import { type Row, rowAt, type Rows, stackRows } from "../models/rows.js";
import { mean } from "../stats/descriptive.js";
import { Random } from "../stats/random.js";
import { differs, enumerate, type KnownRow, type Subject, walk } from "./coalitions.js";
import { WeightedOutputs } from "./weighted-outputs.js";

export interface ShapOptions {
  /** The rows that stand in for an absent feature. Those that the model cannot score are left out. */
  readonly background: Rows;
  /** Feature orders drawn for each background row, and walked forwards and backwards. 4 by default. */
  readonly orders?: number;
  /** Where a row and a background row differ in at most this many features, every subset is tried. 8 by default. */
  readonly exactUpTo?: number;
  readonly seed?: number;
  readonly deadline?: Deadline;
  /** Told the share of the rows that is done. */
  readonly onProgress?: (fraction: number) => void;
}

export interface ShapExplanation {
  /** One per feature, in the unit of the margin. They sum to `margin − expected`. NaN if the row cannot be scored. */
  readonly values: Float64Array;
  /** The row's margin towards the favourable outcome: log-odds for a classifier. */
  readonly margin: number;
  /** The mean margin of the background. */
  readonly expected: number;
  /** Whether these are the Shapley values for this background, and not an estimate from sampled orders. */
  readonly exact: boolean;
}

/** One background row's subsets must fit in one batch. */
const MOST_EXACT_FEATURES = 16;

/**
 * Interventional SHAP values of a model's margin, from forward passes alone. A category is one player, however the
 * model encodes it. What a row gets depends on the options and that row, not on the other rows.
 *
 * Lundberg and Lee, "A Unified Approach to Interpreting Model Predictions", 2017.
 *
 * @throws InputError when the model can score no background row, and OutOfTime when the deadline passes.
 */
export async function shapValues(
  decider: Decider,
  rows: readonly Row[],
  options: ShapOptions,
): Promise<ShapExplanation[]> {
  const alone = rows.map((row) => [row]);
  return (await shapValuesOfVariants(decider, alone, options)).flat();
}

/**
 * {@link shapValues} for families, each a row followed by edits of it. A family is explained by one method along the
 * same orders, so that sampling error largely cancels in differences, and shares what model calls it can.
 */
export async function shapValuesOfVariants(
  decider: Decider,
  families: readonly (readonly Row[])[],
  options: ShapOptions,
): Promise<ShapExplanation[][]> {
  const { background, orders = 4, exactUpTo = 8, seed = 1 } = options;
  if (!Number.isInteger(orders) || orders < 1) throw new RangeError(`orders must be 1 or more, got ${orders}.`);
  if (!(exactUpTo <= MOST_EXACT_FEATURES)) {
    throw new RangeError(`exactUpTo must be at most ${MOST_EXACT_FEATURES}, got ${exactUpTo}.`);
  }
  const { width } = background;
  const rows = families.flat();
  const backgroundRows = Array.from({ length: background.count }, (_, index) => rowAt(background, index));
  const { margins } = await decider.decide(stackRows([...rows, ...backgroundRows], width));
  const standIns = backgroundRows
    .map((row, index): KnownRow => ({ row, slot: rows.length + index }))
    .filter(({ slot }) => !Number.isNaN(margins[slot]));
  if (standIns.length === 0) {
    throw new InputError(`SHAP needs background rows that ${decider.model.name} can score. Give it complete rows.`);
  }

  const players = [...decider.model.uses.keys()].filter((j) => decider.model.uses[j] !== "unused");
  const random = new Random(seed);
  // Each background row has orders of its own, which averages over far more of them at no extra cost.
  const walks = standIns.map(() => walksOf(players, width, orders, random));
  const sums = new WeightedOutputs(decider, margins, width, new Float64Array(rows.length * width));
  const expected = mean(standIns.map(({ slot }) => margins[slot]));
  const explanations: ShapExplanation[][] = [];
  let done = 0;
  const settle = async (): Promise<void> => {
    options.deadline?.check();
    await sums.settle();
    options.onProgress?.(explanations.length / (families.length || 1));
  };

  for (const family of families) {
    const members = family.map((row, i): Subject => ({ row, slot: done + i, firstTotal: (done + i) * width }));
    const subjects = members.filter(({ slot }) => !Number.isNaN(margins[slot]));
    done += family.length;
    let exact = true;
    for (const [index, standIn] of standIns.entries()) {
      const active = players.filter((j) => subjects.some(({ row }) => differs(row[j], standIn.row[j]))).length;
      // With so few features, every subset can be cheaper than the walks.
      if (active <= exactUpTo || 2 ** active - 2 <= 2 * orders * (active - 1)) {
        for (const subject of subjects) enumerate(sums, subject, standIn, players, 1 / standIns.length);
      } else {
        exact = false;
        for (const order of walks[index]) walk(sums, subjects, standIn, order, 1 / (2 * orders * standIns.length));
      }
      if (sums.isFull) await settle();
    }
    explanations.push(
      members.map(({ slot, firstTotal }) => {
        const values = sums.totals.subarray(firstTotal, firstTotal + width);
        return {
          values: Number.isNaN(margins[slot]) ? values.fill(NaN) : values,
          margin: margins[slot],
          expected,
          exact,
        };
      }),
    );
  }
  await settle();
  return explanations;
}

/** Drawn over all columns, so that two models that use different ones still meet the shared ones in the same order. */
function walksOf(players: readonly number[], width: number, orders: number, random: Random): number[][] {
  const isPlayer = new Set(players);
  return Array.from({ length: orders }, () => [...random.indices(width)].filter((j) => isPlayer.has(j))).flatMap(
    (order) => [order, order.toReversed()],
  );
}
