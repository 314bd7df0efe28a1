// Work on ascending values that keeps them so. A bootstrap would otherwise spend most of its time sorting.
import type { Random } from "../../stats/random.js";

/** As many values, drawn with replacement. */
export function resampled(values: Float64Array, random: Random): Float64Array {
  const counts = new Array<number>(values.length).fill(0);
  for (let i = 0; i < values.length; i++) counts[random.integer(values.length)]++;
  const drawn = new Float64Array(values.length);
  for (let i = 0, next = 0; i < values.length; i++) for (let k = 0; k < counts[i]; k++) drawn[next++] = values[i];
  return drawn;
}

export function shifted(values: Float64Array, by: number): Float64Array {
  const moved = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) moved[i] = values[i] + by;
  return moved;
}

export function union(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((total, { length }) => total + length, 0));
  let filled = 0;
  for (const part of parts) {
    // Merging from the top needs no second array.
    for (let i = filled - 1, j = part.length - 1; j >= 0;) {
      const place = i + j + 1;
      all[place] = i >= 0 && all[i] > part[j] ? all[i--] : part[j--];
    }
    filled += part.length;
  }
  return all;
}

/** P(A > B) − P(A < B). */
export function cliffsDelta(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return (pairsWon(a, b) - pairsWon(b, a)) / (a.length * b.length);
}

function pairsWon(own: ArrayLike<number>, other: ArrayLike<number>): number {
  let won = 0;
  for (let i = 0, below = 0; i < own.length; i++) {
    while (below < other.length && other[below] < own[i]) below++;
    won += below;
  }
  return won;
}
