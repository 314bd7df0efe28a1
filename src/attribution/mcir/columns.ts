import { constantOf, type Moments } from "./moments.js";

/** One regression column of a variable. */
export interface Column {
  readonly index: number;
  readonly mean: number;
  readonly deviation: number;
  /** A 0/1 column with so few rows on one side that it fits them singly, which no chi-square test allows for. */
  readonly rare: boolean;
}

const LEAST_FLAG_ROWS = 5;
const LEAST_VARIANCE = 1e-9;

/** The variable's columns that vary, the rare ones last. */
export function usableColumns(moments: Moments, variable: number): Column[] {
  const { rows, shapes } = moments;
  const { numeric, width } = shapes[variable];
  const sums = moments.products(variable, constantOf(moments));
  const squares = moments.products(variable, variable);
  const common: Column[] = [];
  const rareOnes: Column[] = [];
  for (let index = 0; index < width; index++) {
    const sum = sums[index * shapes[constantOf(moments)].width];
    const variance = squares[index * width + index] / rows - (sum / rows) ** 2;
    if (!(variance > LEAST_VARIANCE)) continue;
    const rare = !(numeric && index === 0) && Math.min(sum, rows - sum) < LEAST_FLAG_ROWS;
    (rare ? rareOnes : common).push({ index, mean: sum / rows, deviation: Math.sqrt(variance), rare });
  }
  return rareOnes.length === 0 ? common : [...common, ...rareOnes];
}

export function correlationOf(productSum: number, rows: number, a: Column, b: Column): number {
  return (productSum / rows - a.mean * b.mean) / (a.deviation * b.deviation);
}

/** The correlation of one column of each of two variables; 0 when either is constant. */
export function columnCorrelation(moments: Moments, [a, i]: [number, number], [b, j]: [number, number]): number {
  if (a > b) return columnCorrelation(moments, [b, j], [a, i]);
  const first = usableColumns(moments, a).find(({ index }) => index === i);
  const second = usableColumns(moments, b).find(({ index }) => index === j);
  if (first === undefined || second === undefined) return 0;
  const product = moments.products(a, b)[i * moments.shapes[b].width + j];
  return Math.max(-1, Math.min(1, correlationOf(product, moments.rows, first, second)));
}
