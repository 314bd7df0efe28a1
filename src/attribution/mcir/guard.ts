import type { InformationEstimate, McirFigure } from "../report.js";
import type { Information } from "./link.js";
import type { Variable } from "./variable.js";

const LEAST_INFORMATION = 0.005;
/** Shared among a window's features. */
const FALSE_SCORE_RATE = 0.01;

export const NO_DATA: McirFigure = {
  score: null,
  uniqueInformation: null,
  uniqueness: null,
  status: "no data",
  estimate: null,
  standardError: null,
  rows: 0,
};

export function isSignificant(information: Information, rowsPerDraw: number, features: number): boolean {
  return information.unique >= LEAST_INFORMATION && information.pValue(rowsPerDraw) < FALSE_SCORE_RATE / features;
}

export function estimateOf(
  { unique, bias, standardError, rows }: Information,
  rowsPerDraw: number,
): InformationEstimate {
  return { estimate: unique - bias, standardError: standardError * Math.sqrt(rowsPerDraw), rows };
}

/** C is a ratio, so noise scores high at any sample size: only a significant U is published. */
export function guarded(information: Information, rowsPerDraw: number, features: number): McirFigure {
  const significant = isSignificant(information, rowsPerDraw, features);
  const { unique, joint } = information;
  return {
    score: significant ? unique / (unique + joint) : 0,
    uniqueInformation: significant ? unique : 0,
    uniqueness: significant ? unique / joint : 0,
    status: significant ? "significant" : "not significant",
    ...estimateOf(information, rowsPerDraw),
  };
}

function lagCorrelation({ values, codes, width }: Variable): number {
  let [lagged, spread] = [0, 0];
  if (values !== null) {
    const mean = values.reduce((a, b) => a + b, 0) / values.length;
    for (let row = 0; row < values.length; row++) {
      spread += (values[row] - mean) ** 2;
      if (row > 0) lagged += (values[row] - mean) * (values[row - 1] - mean);
    }
  } else if (codes !== null) {
    // Repeats beyond chance: the variance-weighted mean over the levels' flags.
    const counts = new Float64Array(width + 1);
    for (let row = 0; row < codes.length; row++) {
      counts[codes[row]]++;
      if (row > 0 && codes[row] === codes[row - 1]) lagged++;
    }
    const chance = counts.reduce((sum, count) => sum + count * count, 0) / codes.length;
    [lagged, spread] = [lagged - chance, codes.length - chance];
  }
  return spread > 1e-9 ? lagged / spread : 0;
}

/** Bartlett's (1 + ab)/(1 − ab) from the lag-1 autocorrelations of rows in time order; never below 1. */
export function rowsPerDrawOf(feature: Variable, output: Variable): number {
  const product = Math.min(0.999, Math.max(0, lagCorrelation(feature) * lagCorrelation(output)));
  return (1 + product) / (1 - product);
}
