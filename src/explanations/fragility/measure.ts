// SHAP fragility of one model: how far each query's explanation moves when it is edited just enough to flip the decision.
import type { Problem } from "../../counterfactuals/generator.js";
import type { Decider } from "../../models/decider.js";
import type { Row } from "../../models/rows.js";
import { type ShapOptions, shapValuesOfVariants } from "../shap.js";
import { type Contest, contestsOf } from "./contests.js";
import type { Geometry } from "./distance.js";
import { type Instability, instabilityOf, median } from "./instability.js";
import { type FlipOptions, randomFlips } from "./random-flips.js";

export interface Flips {
  readonly queries: readonly Row[];
  readonly contests: readonly Contest[];
  /** For each query, the edits that overturn its decision, nearest first. */
  readonly edits: readonly (readonly Row[])[];
}

export interface Fragility extends Instability {
  readonly edits: readonly Row[];
  /** The median distance to the edits. */
  readonly distance: number;
  /** The size of the query's margin, or that distance when the model gives only labels. */
  readonly proximity: number;
}

/** A score that differs from another only by float32 rounding must tie with it in a comparison of ranks. */
const SCORE_DIGITS = 5;

export async function findFlips(
  problem: Problem,
  queries: readonly Row[],
  geometry: Geometry,
  options: FlipOptions,
): Promise<Flips> {
  const contests = await contestsOf(problem.decider, queries);
  const edits = queries.map((): Row[] => []);
  let done = 0;
  for (const { decider, queries: indices } of contests) {
    const onProgress = (share: number): void => problem.onProgress?.((done + share * indices.length) / queries.length);
    const origins = indices.map((index) => queries[index]);
    const found = await randomFlips({ ...problem, decider, onProgress }, origins, geometry, options);
    indices.forEach((index, i) => (edits[index] = found[i]));
    done += indices.length;
  }
  return { queries, contests, edits };
}

/** Null for a query without edits, and for one that `wanted` leaves out. */
export async function fragilityOf(
  { queries, contests, edits }: Flips,
  geometry: Geometry,
  options: ShapOptions,
  wanted: (query: number) => boolean = () => true,
): Promise<(Fragility | null)[]> {
  const results = queries.map((): Fragility | null => null);
  let done = 0;
  for (const contest of contests) {
    const indices = contest.queries.filter((index) => edits[index].length > 0 && wanted(index));
    const families = indices.map((index) => [queries[index], ...edits[index]]);
    const onProgress = (share: number): void =>
      options.onProgress?.((done + share * contest.queries.length) / queries.length);
    const explained = await shapValuesOfVariants(contest.decider, families, { ...options, onProgress });
    indices.forEach((index, i) => {
      const distance = median(edits[index].map((edit) => geometry.distance(queries[index], edit)));
      const proximity = hasMargin(contest.decider) ? Math.abs(explained[i][0].margin) : distance;
      const instability = instabilityOf(families[i], explained[i]);
      const rowShift = Number(instability.rowShift.toPrecision(SCORE_DIGITS));
      results[index] = { ...instability, rowShift, edits: edits[index], distance, proximity };
    });
    done += contest.queries.length;
  }
  return results;
}

export function hasMargin({ model }: Decider): boolean {
  return model.gives.has("scores");
}
