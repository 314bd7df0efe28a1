// Kraskov, Stögbauer and Grassberger's estimator, in Frenzel and Pompe's conditional form.
import digamma from "@stdlib/math-base-special-digamma";
import { countBelow, mean, standardDeviation } from "../../stats/descriptive.js";

export const NEIGHBOURS = 5;

export interface NeighbourEstimate {
  /** I(X; Y | Z), in nats. */
  readonly unique: number;
  /** I(X, Z; Y). */
  readonly joint: number;
  /** The standard deviation of the rows' terms of `unique`. */
  readonly spread: number;
}

let digammas = new Float64Array(0);

/** ψ(count + 1) for every count of other rows. */
function digammasFor(rows: number): Float64Array {
  if (digammas.length < rows) digammas = Float64Array.from({ length: rows }, (_, count) => digamma(count + 1));
  return digammas;
}

/** The coordinates with their rows in the order of the first. */
function sortedByFirst(coordinates: readonly Float64Array[]): Float64Array[] {
  const sorted = coordinates[0].toSorted();
  const taken = new Uint32Array(sorted.length);
  const places = new Uint32Array(sorted.length).map((_, row) => {
    const place = countBelow(sorted, coordinates[0][row]);
    return place + taken[place]++;
  });
  return coordinates.map((values) => {
    const moved = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) moved[places[row]] = values[row];
    return moved;
  });
}

/** Max-norm distances to the k-th neighbour. Rows are sorted by axis 0, so a scan stops once that alone is too far. */
function radiusOf(axes: readonly Float64Array[], row: number, nearest: Float64Array): number {
  const [first, last] = [axes[0], axes[axes.length - 1]];
  const [ownFirst, ownLast] = [first[row], last[row]];
  let radius = Infinity;
  nearest.fill(radius);
  for (let step = -1; step <= 1; step += 2) {
    for (let other = row + step; other >= 0 && other < first.length; other += step) {
      let distance = Math.abs(first[other] - ownFirst);
      if (distance >= radius) break;
      if (Math.abs(last[other] - ownLast) >= radius) continue;
      for (let axis = 1; axis < axes.length; axis++) {
        distance = Math.max(distance, Math.abs(axes[axis][other] - axes[axis][row]));
      }
      if (distance >= radius) continue;
      let slot = NEIGHBOURS - 1;
      for (; slot > 0 && nearest[slot - 1] > distance; slot--) nearest[slot] = nearest[slot - 1];
      nearest[slot] = distance;
      radius = nearest[NEIGHBOURS - 1];
    }
  }
  return radius;
}

/**
 * The first place in `sorted` beyond `centre + offset`, or at it when `offset` is positive. Differences are compared,
 * not shifted bounds, so that rounding never counts the neighbour that set the radius.
 */
function edgeOf(sorted: Float64Array, centre: number, offset: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    const difference = sorted[middle] - centre;
    if (offset > 0 ? difference < offset : difference <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Moves the listed rows within `radius` of `centre` to the front of `kept`, without a branch to mispredict. */
function keepWithin(
  values: Float64Array,
  centre: number,
  radius: number,
  rows: Int32Array,
  count: number,
  kept: Int32Array,
): number {
  let length = 0;
  for (let i = 0; i < count; i++) {
    const row = rows[i];
    kept[length] = row;
    length += +(Math.abs(values[row] - centre) < radius);
  }
  return length;
}

/** Needs more than {@link NEIGHBOURS} rows and no repeated points. */
export function neighbourInformation(x: Float64Array, y: Float64Array, z: readonly Float64Array[]): NeighbourEstimate {
  const rows = y.length;
  const axes = sortedByFirst([...z, x, y]);
  const [xs, ys] = axes.slice(-2);
  const sortedY = y.toSorted();
  const psi = digammasFor(rows);
  const nearest = new Float64Array(NEIGHBOURS);
  const [near, spare] = [new Int32Array(rows), new Int32Array(rows)];
  const terms = new Float64Array(rows);
  let joint = 0;
  for (let row = 0; row < rows; row++) {
    const radius = radiusOf(axes, row, nearest) || Number.MIN_VALUE;
    const start = edgeOf(axes[0], axes[0][row], -radius);
    const inFirst = edgeOf(axes[0], axes[0][row], radius) - start;
    // These counts include the row itself.
    const inY = edgeOf(sortedY, ys[row], radius) - edgeOf(sortedY, ys[row], -radius);
    let [inZ, inXZ, inYZ] = [rows, inFirst, inY];
    if (z.length > 0) {
      inZ = inFirst;
      for (let i = 0; i < inZ; i++) near[i] = start + i;
      for (let axis = 1; axis < z.length; axis++)
        inZ = keepWithin(axes[axis], axes[axis][row], radius, near, inZ, near);
      inXZ = keepWithin(xs, xs[row], radius, near, inZ, spare);
      inYZ = keepWithin(ys, ys[row], radius, near, inZ, spare);
    }
    terms[row] = psi[NEIGHBOURS - 1] - psi[inYZ - 1] - psi[inXZ - 1] + psi[inZ - 1];
    joint += psi[NEIGHBOURS - 1] - psi[inY - 1] - psi[inXZ - 1] + psi[rows - 1];
  }
  return { unique: mean(terms), joint: joint / rows, spread: standardDeviation(terms) };
}
