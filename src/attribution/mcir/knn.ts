import { normalTail } from "../../stats/distributions.js";
import { mix32 } from "../../stats/hash.js";
import type { Random } from "../../stats/random.js";
import { take } from "../rows.js";
import { type Information, noInformation } from "./link.js";
import { neighbourInformation, NEIGHBOURS } from "./nearest-neighbours.js";
import type { Triple } from "./triple.js";
import type { Variable } from "./variable.js";

/** Further than any two normal scores, so that rows of different levels are never neighbours. */
const LEVEL_SPACING = 20;
/** The estimator needs distinct points. Independent noise far below any real gap adds no information. */
const JITTER = 1e-7;
/** Rows' terms share neighbours, so their mean varies about this much more than independent terms would. */
const OVERLAP = 1.3;

function coordinateOf({ values, codes }: Variable, salt: number): Float64Array {
  const coordinate = new Float64Array((values ?? codes ?? []).length);
  const seed = mix32(salt + 1);
  for (let row = 0; row < coordinate.length; row++) {
    coordinate[row] =
      (values?.[row] ?? 0) + LEVEL_SPACING * (codes?.[row] ?? 0) + (JITTER * mix32(seed + row)) / 2 ** 32;
  }
  return coordinate;
}

function coordinatesOf({ feature, output, given }: Triple): [Float64Array, Float64Array, Float64Array[]] {
  return [coordinateOf(feature, 0), coordinateOf(output, 1), given.map((variable, i) => coordinateOf(variable, 2 + i))];
}

/** U alone, not clamped at zero. */
export function knnUnique(triple: Triple): number {
  const [x, y, z] = coordinatesOf(triple);
  return y.length > NEIGHBOURS ? neighbourInformation(x, y, z).unique : 0;
}

/** The standard deviation of U with the feature shuffled, times the root of the rows. */
export function permutationSpread(triple: Triple, permutations: number, random: Random): number {
  const [x, y, z] = coordinatesOf(triple);
  if (y.length <= NEIGHBOURS) return 0;
  let squares = 0;
  for (let i = 0; i < permutations; i++) {
    squares += neighbourInformation(take(x, random.indices(x.length)), y, z).unique ** 2;
  }
  return Math.sqrt((squares / permutations) * y.length);
}

/** `nullSpread` comes from {@link permutationSpread}; permuting anew in every window would cost too much. */
export function knnInformation(triple: Triple, nullSpread: number): Information {
  const [x, y, z] = coordinatesOf(triple);
  const rows = y.length;
  if (rows <= NEIGHBOURS) return noInformation(rows);
  const estimate = neighbourInformation(x, y, z);
  const unique = Math.max(0, estimate.unique);
  const standardError = (OVERLAP * estimate.spread) / Math.sqrt(rows);
  // A few permutations can understate the spread by chance.
  const nullError = Math.max(nullSpread / Math.sqrt(rows), standardError);
  return {
    unique,
    joint: Math.max(unique, estimate.joint),
    rows,
    bias: 0,
    standardError,
    pValue: (rowsPerDraw) => (unique === 0 ? 1 : normalTail(unique / nullError / Math.sqrt(rowsPerDraw))),
  };
}
