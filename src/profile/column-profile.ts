import type { Column } from "../events/column.js";
import { BinCounts } from "../sketches/bin-counts.js";
import type { Centroids } from "../sketches/centroids.js";
import { QuantileSketch } from "../sketches/quantile-sketch.js";
import { countBelow, sortedFinite, sum } from "../stats/descriptive.js";
import { binEffect, normalScores } from "../stats/two-sample.js";
import { learnEdges } from "./bin-edges.js";
import { countFaults, type Faults } from "./faults.js";
import { encodeColumn, type FeatureSchema } from "./schema.js";
import { learnVariation, type RowOrder, type Variation, variesInTime } from "./variation.js";

/** One feature or output, as the reference had it. */
export interface ColumnProfile {
  readonly schema: FeatureSchema;
  readonly rows: number;
  /** Empty for a categorical column, whose bins are its levels and one for all others. */
  readonly edges: readonly number[];
  readonly counts: Float64Array;
  readonly faults: Faults;
  /** Null for a categorical column. */
  readonly digest: Centroids | null;
  /** The most consecutive rows with one value, not counting missing ones. */
  readonly longestRun: number;
  /** It only rises or only falls, as an id or a timestamp does, so it will never look like its reference again. */
  readonly isCounter: boolean;
  readonly variation: Variation;
  readonly missingVariation: Variation;
}

export function learnColumnProfile(schema: FeatureSchema, column: Column, order: RowOrder): ColumnProfile {
  const rows = column.numbers.length;
  const encoded = encodeColumn(schema, column, rows);
  const numeric = schema.kind === "numeric";
  const sorted = sortedFinite(numeric ? encoded : []);
  const edges = learnEdges(sorted);
  const digest = new QuantileSketch();
  digest.addSorted(sorted);
  const bins = binsOf({ schema, edges }, encoded);
  const counts = countBins(bins, numeric ? edges.length + 1 : schema.levels.length + 1);
  const isMissing = encoded.map((value) => Number(Number.isNaN(value)));

  const axes = axesOf({ schema, counts });
  const watched = numeric ? axes.flatMap((axis) => [axis, axis.map((score) => score * score)]) : axes;
  const variationOf = (
    series: readonly Float64Array[],
    of: Float64Array,
    width: number,
    ordered: boolean,
  ): Variation => {
    if (!order.inTimeOrder || !series.some(variesInTime)) return [];
    const all = countBins(of, width);
    return learnVariation(rows, order, (start, end) => {
      const stretch = countBins(of.subarray(start, end), width);
      return binEffect(
        all.map((count, bin) => count - stretch[bin]),
        stretch,
        ordered,
      );
    });
  };
  const isCounter = numeric && order.inTimeOrder && movesOneWay(encoded);
  return {
    schema,
    rows,
    edges,
    counts,
    faults: countFaults(column, encoded),
    digest: numeric ? digest.toState() : null,
    longestRun: longestRun(encoded) * order.thinning,
    isCounter,
    variation: isCounter
      ? [{ rows: 0, effect: 1 }]
      : variationOf(
          watched.map((axis) => scoreRows(axis, bins)),
          bins,
          counts.length,
          numeric,
        ),
    missingVariation: variationOf([isMissing], isMissing, 2, false),
  };
}

/** Each encoded row's bin index; NaN stays NaN. */
export function binsOf(column: Pick<ColumnProfile, "schema" | "edges">, encoded: Float64Array): Float64Array {
  if (column.schema.kind === "categorical") return encoded;
  const bins = new Float64Array(encoded.length);
  for (let row = 0; row < bins.length; row++) {
    bins[row] = Number.isNaN(encoded[row]) ? NaN : countBelow(column.edges, encoded[row]);
  }
  return bins;
}

export function countBins(bins: Float64Array, width: number): Float64Array {
  const sketch = new BinCounts(width);
  sketch.add(bins);
  return sketch.counts;
}

const MOST_LEVEL_AXES = 8;
const LEAST_AXIS_SHARE = 0.02;

/**
 * The directions in which a column can move, each a score per bin with mean 0 and variance 1 on the reference:
 * normal scores for a numeric column, and an indicator per common level for a categorical one.
 */
export function axesOf({ schema, counts }: Pick<ColumnProfile, "schema" | "counts">): Float64Array[] {
  const total = sum(counts);
  const common = (level: number): boolean => counts[level] >= Math.max(20, LEAST_AXIS_SHARE * total);
  const raw =
    schema.kind === "numeric"
      ? [Float64Array.from(normalScores(counts))]
      : [...schema.levels.keys()]
          .filter(common)
          .slice(0, schema.levels.length === 2 ? 1 : MOST_LEVEL_AXES)
          .map((level) => counts.map((_, bin) => Number(bin === level)));
  return raw.flatMap((scores) => {
    const centre = sum(scores.map((score, bin) => score * counts[bin])) / total;
    const spread = Math.sqrt(sum(scores.map((score, bin) => (score - centre) ** 2 * counts[bin])) / total);
    // A column that is nearly constant has no direction that the reference can measure.
    const enoughElsewhere = total - Math.max(...counts) >= 20;
    return spread > 0 && enoughElsewhere ? [scores.map((score) => (score - centre) / spread)] : [];
  });
}

export function scoreRows(axis: Float64Array, bins: Float64Array): Float64Array {
  const scores = new Float64Array(bins.length);
  for (let row = 0; row < bins.length; row++) scores[row] = bins[row] >= 0 ? axis[bins[row]] : NaN;
  return scores;
}

const LEAST_COUNTER_STEPS = 20;

/** A few steps back are allowed, since partitions interleave. */
function movesOneWay(encoded: Float64Array): boolean {
  let [rises, falls] = [0, 0];
  for (let row = 1; row < encoded.length; row++) {
    if (encoded[row] > encoded[row - 1]) rises++;
    else if (encoded[row] < encoded[row - 1]) falls++;
  }
  const ends = encoded.filter((value) => !Number.isNaN(value));
  const sorted = ends.toSorted();
  // A sawtooth, such as the hour of the day, also rises at nearly every step, but it begins again.
  const [head, tail] = [ends.subarray(0, ends.length / 4), ends.subarray(ends.length - ends.length / 4)];
  const [low, high] = rises > falls ? [head, tail] : [tail, head];
  const median = sorted[sorted.length >> 1];
  const apart = low.every((value) => value <= median) && high.every((value) => value >= median);
  return rises + falls >= LEAST_COUNTER_STEPS && Math.min(rises, falls) <= 0.05 * (rises + falls) && apart;
}

function longestRun(encoded: Float64Array): number {
  let [longest, run, previous] = [0, 0, NaN];
  for (const value of encoded) {
    if (Number.isNaN(value)) continue;
    run = value === previous ? run + 1 : 1;
    previous = value;
    longest = Math.max(longest, run);
  }
  return longest;
}
