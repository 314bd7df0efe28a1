// How much a column ordinarily moves from one stretch of a time-ordered reference to the next. Tests that assume
// independent rows call every daily or seasonal swing a drift; a window must also move further than this.
import { mean, standardDeviation } from "../stats/descriptive.js";
import { chiSquareTail } from "../stats/distributions.js";
import { momentsOf } from "../stats/moments.js";

/** The ordinary effect for stretches of several lengths, shortest first. Empty when rows look independent. */
export type Variation = readonly { readonly rows: number; readonly effect: number }[];

/** How the reference's rows were taken. */
export interface RowOrder {
  readonly inTimeOrder: boolean;
  /** How many rows of the source each kept row stands for. */
  readonly thinning: number;
}

const LEAST_STRETCHES = 8;
const MOST_STRETCHES = 64;
const SHORTEST_STRETCH = 24;
/** How many standard deviations of the stretches' effects a window must pass their mean by. */
const MARGIN = 3.5;

function stretchLengths(rows: number): number[] {
  const lengths: number[] = [];
  for (let length = Math.floor(rows / LEAST_STRETCHES); length >= SHORTEST_STRETCH; length = Math.floor(length / 2)) {
    lengths.unshift(length);
  }
  return lengths;
}

/** Whether stretches of `series` differ in their means by clearly more than independent rows would. NaN is skipped. */
export function variesInTime(series: Float64Array): boolean {
  const { count, mean: centre, squares } = momentsOf(series);
  const variance = squares / count;
  if (!(variance > 1e-12)) return false;
  const running = new Float64Array(count + 1);
  let fourthPowers = 0;
  for (let row = 0, next = 0; row < series.length; row++) {
    const deviation = series[row] - centre;
    if (Number.isNaN(deviation)) continue;
    fourthPowers += deviation * deviation * deviation * deviation;
    running[next + 1] = running[next] + deviation;
    next++;
  }
  const kurtosis = fourthPowers / count / variance ** 2;
  return stretchLengths(count).some((length) => {
    const stretches = Math.floor(count / length);
    let statistic = 0;
    for (let k = 0; k < stretches; k++) {
      const total = running[(k + 1) * length] - running[k * length];
      statistic += (total * total) / (length * variance);
    }
    // Rare events make short stretches' means heavy-tailed, which widens the statistic beyond a chi-square.
    const widening = 1 + Math.max(0, kurtosis - 3) / (2 * length);
    return statistic > 1.5 * stretches && chiSquareTail(statistic / widening, (stretches - 1) / widening) < 1e-4;
  });
}

/** `effectOf` compares rows start … end − 1 with the rest, and is at most `ceiling`. */
export function learnVariation(
  rows: number,
  order: RowOrder,
  effectOf: (start: number, end: number) => number,
  ceiling = 1,
): Variation {
  return stretchLengths(rows).flatMap((length) => {
    const count = Math.min(MOST_STRETCHES, Math.floor(rows / length));
    const starts = Array.from({ length: count }, (_, k) => Math.floor((k * (rows - length)) / (count - 1)));
    const effects = starts.map((start) => effectOf(start, start + length)).filter(Number.isFinite);
    if (effects.length < 2) return [];
    const largest = Math.max(...effects);
    // The second factor is Student's allowance for having seen only a few stretches.
    const margin = MARGIN * (1 + (MARGIN ** 2 + 1) / (4 * (effects.length - 1)));
    const bound = Math.max(mean(effects) + margin * standardDeviation(effects), 1.1 * largest);
    // A strongly seasonal column would otherwise be given a bound that nothing can pass.
    return [{ rows: length * order.thinning, effect: Math.min(bound, (largest + ceiling) / 2) }];
  });
}

/** The ordinary effect for a window of `rows`. Longer stretches vary less, so the next shorter one is safe. */
export function ordinaryEffect(variation: Variation, rows: number): number {
  return (variation.findLast((stretch) => stretch.rows <= rows) ?? variation.at(0))?.effect ?? 0;
}
