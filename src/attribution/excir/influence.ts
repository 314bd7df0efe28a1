/**
 * The delta method for R = N/D. With u and v the centred values, a row's influence is
 * uv − R·|uv| + α·u + β·v, where α and β carry the effect of estimating a centre by the mean.
 * Within a cell u and v are taken as independent, which gives the higher moments from the stored sums.
 */
export class InfluenceSums {
  private weight = 0;
  private u = 0;
  private v = 0;
  private uu = 0;
  private vv = 0;
  private uv = 0;
  /** Minus the derivatives of D by the two centres. */
  private totalByA = 0;
  private totalByB = 0;
  /** Σu²v², Σu²v and Σuv², where the product is positive and then where it is negative. */
  private readonly higher = [0, 0, 0, 0, 0, 0];

  add(weight: number, u: number, v: number, uu: number, vv: number, uv: number): void {
    this.weight += weight;
    this.u += u;
    this.v += v;
    this.uu += uu;
    this.vv += vv;
    this.uv += uv;
    this.totalByA += Math.sign(u) * Math.abs(v);
    this.totalByB += Math.sign(v) * Math.abs(u);
    const side = uv >= 0 ? 0 : 3;
    this.higher[side] += (uu * vv) / weight;
    this.higher[side + 1] += (uu * v) / weight;
    this.higher[side + 2] += (u * vv) / weight;
  }

  /** The sum of squared influences. */
  squares(ratio: number, featureOnMean: boolean, outputOnMean: boolean): number {
    const alpha = featureOnMean ? (ratio * this.totalByA - this.v) / this.weight : 0;
    const beta = outputOnMean ? (ratio * this.totalByB - this.u) / this.weight : 0;
    let squares = alpha ** 2 * this.uu + beta ** 2 * this.vv + 2 * alpha * beta * this.uv;
    for (const side of [0, 3]) {
      const slope = side === 0 ? 1 - ratio : 1 + ratio;
      squares += slope ** 2 * this.higher[side];
      squares += 2 * slope * (alpha * this.higher[side + 1] + beta * this.higher[side + 2]);
    }
    return Math.max(0, squares);
  }
}
