import { memo } from "./memo.js";

const BUCKETS_PER_POINT = 8;

/** Places values among ascending points. An even table narrows the search to a point or two. */
export class Locator {
  private readonly origin: number;
  private readonly bucketsPerUnit: number;
  private readonly lastBucket: number;
  private readonly firstPoint: Uint16Array;
  /** Ends in Infinity, so that there is always a next point to compare with. */
  private readonly points: Float64Array;

  constructor(points: Float64Array) {
    this.points = new Float64Array(points.length + 1).fill(Infinity);
    this.points.set(points);
    const buckets = Math.max(256, BUCKETS_PER_POINT * points.length);
    const density = buckets / (points[points.length - 1] - points[0]);
    this.origin = points.length > 0 ? points[0] : 0;
    this.bucketsPerUnit = Number.isFinite(density) ? density : 0;
    this.lastBucket = buckets - 1;
    this.firstPoint = new Uint16Array(buckets + 1);
    for (const point of points) this.firstPoint[this.bucketOf(point) + 1]++;
    for (let bucket = 0; bucket < buckets; bucket++) this.firstPoint[bucket + 1] += this.firstPoint[bucket];
  }

  /** How many points are less than `value`. */
  countBelow(value: number): number {
    const bucket = this.bucketOf(value);
    let low = this.firstPoint[bucket];
    let high = this.firstPoint[bucket + 1];
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (this.points[middle] < value) low = middle + 1;
      else high = middle;
    }
    // Most buckets hold one point or none, and this settles both without a branch to mispredict.
    return low + +(this.points[low] < value);
  }

  private bucketOf(value: number): number {
    const position = (value - this.origin) * this.bucketsPerUnit;
    return position >= this.lastBucket ? this.lastBucket : position > 0 ? position | 0 : 0;
  }
}

export const locatorOf = memo((points: Float64Array) => new Locator(points));
