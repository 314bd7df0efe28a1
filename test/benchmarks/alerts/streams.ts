// Seeded ways to turn a population into a stream.
import { rowRange } from "../../../src/events/column-batch.js";
import { standardDeviation } from "../../../src/stats/descriptive.js";
import { hashText } from "../../../src/stats/hash.js";
import { Random } from "../../../src/stats/random.js";
import { scoreRows } from "./model.js";
import type { Population } from "./populations.js";
import { type Feature, type Rows, type Stream, takeRows } from "./rows.js";

export interface Shape {
  referenceRows: number;
  windowRows: number;
  windows: number;
}

export const randomFor = (name: string) => new Random(hashText(name));
export const range = (length: number) => Array.from({ length }, (_, index) => index);

/** A shuffle when the data set has rows enough; otherwise every row is drawn independently, with replacement. */
export function shuffledStream(population: Population, shape: Shape, label: string): Stream {
  const name = `${population.name}, reference ${shape.referenceRows}, windows of ${shape.windowRows}, ${label}`;
  const random = randomFor(name);
  const [available, needed] = [population.scores.length, shape.referenceRows + shape.windows * shape.windowRows];
  const order =
    needed <= available
      ? random.indices(available, needed)
      : new Uint32Array(needed).map(() => random.integer(available));
  return cutStream(population, order, shape, name);
}

/** The first rows are the reference, and every whole window after them follows. */
export function orderedStream(population: Population, referenceRows: number, windowRows: number): Stream {
  const available = population.scores.length;
  const shape = { referenceRows, windowRows, windows: Math.floor((available - referenceRows) / windowRows) };
  const name = `${population.name} in time order, reference ${referenceRows}, windows of ${windowRows}`;
  return cutStream(population, rowRange(0, available), shape, name);
}

function cutStream(population: Population, order: Uint32Array, shape: Shape, name: string): Stream {
  const cut = (start: number, length: number) => takeRows(population, order.subarray(start, start + length));
  return {
    dataSet: population.name,
    name,
    reference: cut(0, shape.referenceRows),
    windows: range(shape.windows).map((index) => cut(shape.referenceRows + index * shape.windowRows, shape.windowRows)),
  };
}

/** Adds `size` population standard deviations to a feature from window `onset` on. Rows are rescored; labels stay. */
export function withShift(stream: Stream, population: Population, shifted: Feature, size: number, onset: number) {
  const offset = size * standardDeviation(shifted.values);
  const shift = (rows: Rows): Rows => {
    const features = rows.features.map((feature) =>
      feature.name === shifted.name ? { ...feature, values: feature.values.map((value) => value + offset) } : feature,
    );
    return { ...rows, features, scores: scoreRows(population.trees, features) };
  };
  return { ...stream, windows: stream.windows.map((rows, index) => (index < onset ? rows : shift(rows))) };
}

/** Adds protected attributes, given as each group's share, that are independent of everything else in the row. */
export function withEqualGroups(stream: Stream, attributes: Record<string, number[]>): Stream {
  const random = randomFor(`groups of ${stream.name}`);
  const assign = (rows: Rows): Rows => ({
    ...rows,
    attributes: Object.entries(attributes).map(([name, shares]) => ({
      name,
      levels: shares.map((_, group) => `group ${group}`),
      values: rows.scores.map(weightedDraw(shares, random)),
    })),
  });
  return { ...stream, windows: stream.windows.map(assign) };
}

/** Each call of the result draws an index, with a chance in proportion to its weight. */
export function weightedDraw(weights: ArrayLike<number>, random: Random): () => number {
  let total = 0;
  const cumulative = Float64Array.from(weights, (weight) => (total += weight));
  return () => {
    const point = random.uniform() * total;
    let [low, high] = [0, cumulative.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (cumulative[middle] > point) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}
