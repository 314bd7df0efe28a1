// How far counterfactuals lie from real rows of their class: IP and IP* of Altmeyer et al. (2026), Eq. 6 to 8.
import type { Row } from "../../models/rows.js";
import { mean, quantileOfSorted, sortedFinite, sum } from "../../stats/descriptive.js";
import type { CodedFeature } from "../../training/row-coding.js";

export interface Distances {
  readonly l1: Float64Array;
  readonly squared: Float64Array;
}

/** From a row to each of the others. Numbers are standardised and categories one-hot; a gap lies 1 from any value. */
export function distancesFrom(row: Row, others: readonly Row[], features: readonly CodedFeature[]): Distances {
  const [l1, squared] = [new Float64Array(others.length), new Float64Array(others.length)];
  for (const { feature, kind, spread } of features) {
    const own = row[feature];
    for (let i = 0; i < others.length; i++) {
      const other = others[i][feature];
      if (own === other || (Number.isNaN(own) && Number.isNaN(other))) continue;
      const isGap = Number.isNaN(own - other);
      const size = isGap || kind === "categorical" ? 1 : Math.abs(own - other) / spread;
      const columns = !isGap && kind === "categorical" ? 2 : 1;
      l1[i] += columns * size;
      squared[i] += columns * size * size;
    }
  }
  return { l1, squared };
}

/** The real rows of a class, which counterfactuals are held against. It takes two or more. */
export class RealRows {
  /** The mean L1 distance from one of them to the others. */
  readonly implausibility: number;
  /** The kernel's length: the median distance between two of them that differ. */
  readonly length: number;
  private readonly likeness: number;

  constructor(
    private readonly rows: readonly Row[],
    private readonly features: readonly CodedFeature[],
  ) {
    const among = rows.map((row, i) => distancesFrom(row, rows.slice(0, i), features));
    const squared = Float64Array.from(among.flatMap((distances) => [...distances.squared]));
    this.implausibility = sum(among.map(({ l1 }) => sum(l1))) / squared.length;
    this.length = quantileOfSorted(sortedFinite(squared.filter((value) => value > 0)).map(Math.sqrt), 0.5) || 1;
    this.likeness = mean(this.kernel(squared));
  }

  /** IP: the mean L1 distance to the real rows. */
  implausibilityOf(row: Row): number {
    return mean(distancesFrom(row, this.rows, this.features).l1);
  }

  /**
   * One value for each of three or more rows, whose mean is IP*: the unbiased squared MMD between them and the real
   * rows (Gretton et al., 2012). They are its jackknife pseudo-values, so they can be resampled like any row's figure.
   */
  mmdParts(sample: readonly Row[]): number[] {
    const { length: count } = sample;
    const likenessTo = (row: Row, others: readonly Row[]): number =>
      sum(this.kernel(distancesFrom(row, others, this.features).squared));
    const within = sample.map((row) => (likenessTo(row, sample) - 1) / (count - 1));
    const overall = mean(within);
    return sample.map((row, i) => {
      const own = (2 * (count - 1) * within[i] - count * overall) / (count - 2);
      return own - (2 * likenessTo(row, this.rows)) / this.rows.length + this.likeness;
    });
  }

  private kernel(squared: Float64Array): Float64Array {
    return squared.map((value) => Math.exp(-value / (2 * this.length ** 2)));
  }
}
