// Which way, and how far, each feature of a coded row may move.
import type { Constraints, Space } from "../../counterfactuals/space.js";
import { mean, standardDeviation } from "../../stats/descriptive.js";
import type { CodedFeature, RowCoding } from "../row-coding.js";
import type { Values } from "../values.js";

export interface Freedom extends CodedFeature {
  readonly mayRise: boolean;
  readonly mayFall: boolean;
  /** The domain of a number, in coded units. For a category, the indices that it may change to. */
  readonly min: number;
  readonly max: number;
}

const SPREADS = 3;

/** A number's domain is the paper's Eq. 14 over the coded rows, unless `ranges` gives an end. */
export function freedomsOf(coding: RowCoding, space: Space, coded: Values, ranges: Constraints["ranges"]): Freedom[] {
  const given = new Map(Object.entries(ranges ?? {}));
  return coding.features.map((feature) => {
    const { name, mayRise, mayFall, min, max } = space[feature.feature];
    if (feature.kind === "categorical") return { ...feature, mayRise, mayFall, min, max };
    const seen: number[] = [];
    for (let at = 0; at < coded.data.length; at += coding.width) {
      if (!isMissing(feature, coded.data, at)) seen.push(coded.data[at + feature.start]);
    }
    const [centre, reach] = seen.length > 0 ? [mean(seen), SPREADS * standardDeviation(seen)] : [0, 0];
    const end = (value: number | undefined, usual: number): number =>
      Math.fround(value === undefined ? usual : (value - feature.centre) / feature.spread);
    const least = seen.reduce((a, b) => Math.min(a, b), centre - reach);
    const most = seen.reduce((a, b) => Math.max(a, b), centre + reach);
    const range = given.get(name);
    return { ...feature, mayRise, mayFall, min: end(range?.min, least), max: end(range?.max, most) };
  });
}

/** `at` is where the row begins. */
export function isMissing({ start, width, hasGaps }: CodedFeature, data: Float32Array, at: number): boolean {
  return hasGaps && data[at + start + width] === 1;
}

/**
 * Gives `real` the counterfactual's value wherever the counterfactual could not go to the real row's, so that the
 * divergence between the two has no reason to use that feature (§3.4). Nothing moves to or from a missing cell.
 */
export function protect(freedoms: readonly Freedom[], real: Float32Array, counterfactual: Float32Array): void {
  for (const freedom of freedoms) {
    const { start, width, hasGaps, mayRise, mayFall } = freedom;
    const isAllowed = real[start] > counterfactual[start] ? mayRise : mayFall;
    if (isAllowed && !isMissing(freedom, real, 0) && !isMissing(freedom, counterfactual, 0)) continue;
    real.set(counterfactual.subarray(start, start + width + Number(hasGaps)), start);
  }
}
