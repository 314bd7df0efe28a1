// Kraskov, Stögbauer and Grassberger's estimator, in Frenzel and Pompe's conditional form.
import digamma from "@stdlib/math-base-special-digamma";
import { mean, standardDeviation } from "../../stats/descriptive.js";
import { indicesBelow } from "../rows.js";

export const NEIGHBOURS = 5;

const digammas: number[] = [];
const digammaOf = (count: number): number => (digammas[count] ??= digamma(count));

function orderOf(values: Float64Array): number[] {
  return indicesBelow(values.length).sort((a, b) => values[a] - values[b]);
}

/** Row-major, in the given order. */
function pack(coordinates: readonly Float64Array[], order: readonly number[]): Float64Array {
  const points = new Float64Array(order.length * coordinates.length);
  coordinates.forEach((values, axis) =>
    order.forEach((row, i) => (points[i * coordinates.length + axis] = values[row])),
  );
  return points;
}

/** The max-norm distance between two packed points, over the axes `from` to `to`. */
function distance(points: Float64Array, a: number, b: number, from: number, to: number): number {
  let largest = 0;
  for (let axis = from; axis < to; axis++) largest = Math.max(largest, Math.abs(points[a + axis] - points[b + axis]));
  return largest;
}

/** Points are sorted by their first axis, so the search stops once that alone is too far. */
function radiusOf(points: Float64Array, width: number, at: number, nearest: Float64Array): number {
  nearest.fill(Infinity);
  let [left, right] = [at - width, at + width];
  while (left >= 0 || right < points.length) {
    const leftGap = left >= 0 ? points[at] - points[left] : Infinity;
    const rightGap = right < points.length ? points[right] - points[at] : Infinity;
    if (Math.min(leftGap, rightGap) >= nearest[NEIGHBOURS - 1]) break;
    const found = distance(points, at, leftGap < rightGap ? left : right, 0, width);
    if (leftGap < rightGap) left -= width;
    else right += width;
    if (found >= nearest[NEIGHBOURS - 1]) continue;
    let slot = NEIGHBOURS - 1;
    for (; slot > 0 && nearest[slot - 1] > found; slot--) nearest[slot] = nearest[slot - 1];
    nearest[slot] = found;
  }
  return nearest[NEIGHBOURS - 1];
}

/** How many other ascending values lie strictly within `radius` of `centre`, which is one of them. */
function countWithin(sorted: Float64Array, centre: number, radius: number): number {
  // Differences are compared, not shifted bounds, so that the neighbour that set the radius is never counted.
  const countUpTo = (offset: number, inclusive: boolean): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const difference = sorted[middle] - centre;
      if (difference < offset || (inclusive && difference === offset)) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return Math.max(0, countUpTo(radius, false) - countUpTo(-radius, true) - 1);
}

/** I(X; Y | Z) in nats, with the spread of the rows' terms. Needs more than {@link NEIGHBOURS} rows and no ties. */
export function neighbourInformation(
  x: readonly Float64Array[],
  y: Float64Array,
  z: readonly Float64Array[],
): { value: number; spread: number } {
  const coordinates = [...z, ...x, y];
  const width = coordinates.length;
  const points = pack(coordinates, orderOf(coordinates[0]));
  const sortedY = y.toSorted();
  const nearest = new Float64Array(NEIGHBOURS);
  const terms = new Float64Array(y.length);
  const [given, last] = [z.length, width - 1];
  for (let row = 0, at = 0; row < y.length; row++, at += width) {
    const radius = radiusOf(points, width, at, nearest);
    let [inZ, inXZ, inYZ] = [0, 0, 0];
    for (let step = -width; step <= width; step += 2 * width) {
      for (let other = at + step; other >= 0 && other < points.length; other += step) {
        if (Math.abs(points[other] - points[at]) >= radius) break;
        if (distance(points, at, other, 1, given) >= radius) continue;
        inZ++;
        if (distance(points, at, other, given, last) < radius) inXZ++;
        if (Math.abs(points[other + last] - points[at + last]) < radius) inYZ++;
      }
    }
    if (given === 0) [inZ, inYZ] = [y.length - 1, countWithin(sortedY, points[at + last], radius)];
    terms[row] = digammaOf(NEIGHBOURS) - digammaOf(inYZ + 1) - digammaOf(inXZ + 1) + digammaOf(inZ + 1);
  }
  return { value: mean(terms), spread: standardDeviation(terms) };
}
