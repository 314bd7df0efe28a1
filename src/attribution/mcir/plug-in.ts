// Information from count tables, with the Miller–Madow correction. Made for hard labels, which are not normal.
import { chiSquareTail, normalQuantile } from "../../stats/distributions.js";
import { indicesBelow } from "../rows.js";
import { type Information, noInformation } from "./link.js";
import type { Triple } from "./triple.js";
import type { Variable } from "./variable.js";

/** Codes from 0 to `count` − 1, each of which occurs. */
interface Partition {
  readonly codes: Uint32Array;
  readonly count: number;
}

/** Numeric conditioning is binned as finely as leaves about this many rows to a stratum. */
const ROWS_PER_STRATUM = 30;
const OUTPUT_BINS = 4;

/** Renumbers codes below `bound` in place, in order of appearance. */
function compact(codes: Uint32Array, bound: number): Partition {
  const numbers = new Uint32Array(bound);
  let count = 0;
  for (let row = 0; row < codes.length; row++) codes[row] = (numbers[codes[row]] ||= ++count) - 1;
  return { codes, count };
}

/** Equally likely bins. An even count puts an edge at the median, which always parts the two values of a flag. */
function partitionOf({ values, codes, width }: Variable, bins: number): Partition {
  if (values === null) return compact(Uint32Array.from(codes ?? []), width + 1);
  const binned = new Uint32Array(values.length);
  for (const k of indicesBelow(bins - 1)) {
    const edge = normalQuantile((k + 1) / bins);
    for (let row = 0; row < values.length; row++) binned[row] += +(values[row] > edge);
  }
  if (codes !== null) for (let row = 0; row < codes.length; row++) if (codes[row] !== 0) binned[row] = bins;
  return compact(binned, bins + 1);
}

function cross(a: Partition, b: Partition): Partition {
  const codes = new Uint32Array(a.codes.length);
  for (let row = 0; row < codes.length; row++) codes[row] = a.codes[row] * b.count + b.codes[row];
  return compact(codes, a.count * b.count);
}

interface TableFigures {
  readonly information: number;
  readonly variance: number;
  /** Pearson's statistic, which unlike the information keeps its mean in sparse strata. */
  readonly pearson: number;
  readonly freedom: number;
}

function measureTable(x: Partition, y: Partition, z: Partition): TableFigures {
  const rows = y.codes.length;
  const counts = new Uint32Array(z.count * x.count * y.count);
  for (let row = 0; row < rows; row++) counts[(z.codes[row] * x.count + x.codes[row]) * y.count + y.codes[row]]++;
  const [byX, byY] = [new Uint32Array(x.count), new Uint32Array(y.count)];
  const occupied = (margin: Uint32Array): number => margin.reduce((sum, count) => sum + Math.sign(count), 0);
  let [logs, squares, pearson, freedom, excessCells] = [0, 0, 0, 0, 0];
  for (let start = 0; start < counts.length; start += x.count * y.count) {
    byX.fill(0);
    byY.fill(0);
    let size = 0;
    for (let cell = 0; cell < x.count * y.count; cell++) {
      byX[Math.floor(cell / y.count)] += counts[start + cell];
      byY[cell % y.count] += counts[start + cell];
      size += counts[start + cell];
    }
    let ratios = 0;
    for (let cell = 0; cell < x.count * y.count; cell++) {
      const count = counts[start + cell];
      if (count === 0) continue;
      const ratio = (count * size) / (byX[Math.floor(cell / y.count)] * byY[cell % y.count]);
      logs += count * Math.log(ratio);
      squares += count * Math.log(ratio) ** 2;
      ratios += count * ratio;
      excessCells++;
    }
    pearson += ((ratios - size) * (size - 1)) / size;
    freedom += (occupied(byX) - 1) * (occupied(byY) - 1);
    excessCells -= occupied(byX) + occupied(byY) - 1;
  }
  return {
    information: Math.max(0, (logs - excessCells / 2) / rows),
    variance: Math.max(0, squares / rows - (logs / rows) ** 2) / rows,
    pearson,
    freedom,
  };
}

export function plugInInformation({ feature, output, given }: Triple): Information {
  const y = partitionOf(output, OUTPUT_BINS);
  const rows = y.codes.length;
  if (rows === 0) return noInformation(rows);
  const everything: Partition = { codes: new Uint32Array(rows), count: 1 };
  const bins = [8, 6, 4].find((count) => count ** given.length <= rows / ROWS_PER_STRATUM) ?? 2;
  const strata = given.reduce((so, variable) => cross(so, partitionOf(variable, bins)), everything);
  const own = measureTable(partitionOf(feature, given.length === 0 ? 8 : 4), y, strata);
  return {
    unique: own.information,
    joint: own.information + (given.length === 0 ? 0 : measureTable(strata, y, everything).information),
    rows,
    bias: 0,
    standardError: Math.sqrt(own.variance),
    pValue: (rowsPerDraw) => chiSquareTail(own.pearson / rowsPerDraw, own.freedom),
  };
}
