import { chiSquareTail } from "../../stats/distributions.js";
import { type Column, correlationOf, usableColumns } from "./columns.js";
import { type Information, noInformation } from "./link.js";
import { type Moments, outputOf } from "./moments.js";

/** A column with less variance left than this repeats earlier ones. */
const LEAST_PIVOT = 1e-8;
const LEAST_UNEXPLAINED = 1e-6;

let workspace = new Float64Array(0);

/** The lower triangle of the correlation matrix of the variables' usable columns, in `workspace`. */
function correlate(moments: Moments, variables: readonly number[]): { size: number; columns: Column[][] } {
  const { rows, shapes } = moments;
  const columns = variables.map((variable) => usableColumns(moments, variable));
  const counts = columns.map(({ length }) => length);
  const size = counts.reduce((a, b) => a + b);
  if (workspace.length < size * size) workspace = new Float64Array(size * size);
  for (let p = 0, top = 0; p < variables.length; top += counts[p++]) {
    for (let q = 0, left = 0; q <= p; left += counts[q++]) {
      const a = variables[p];
      const b = variables[q];
      const products = a <= b ? moments.products(a, b) : moments.products(b, a);
      const aStep = a <= b ? shapes[b].width : 1;
      const bStep = a <= b ? 1 : shapes[a].width;
      for (let i = 0; i < counts[p]; i++) {
        for (let j = 0; j < counts[q]; j++) {
          const product = products[columns[p][i].index * aStep + columns[q][j].index * bStep];
          workspace[(top + i) * size + left + j] = correlationOf(product, rows, columns[p][i], columns[q][j]);
        }
      }
    }
  }
  return { size, columns };
}

/**
 * Cholesky in place, leaving a zero column for each repeated one; library factorisations fail on those instead.
 * The squares along the last row are then the shares of the last column that each earlier one explains in turn.
 */
function factorise(matrix: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * size + j];
      for (let k = 0; k < j; k++) rest -= matrix[i * size + k] * matrix[j * size + k];
      if (i === j) matrix[i * size + j] = rest > LEAST_PIVOT ? Math.sqrt(rest) : 0;
      else matrix[i * size + j] = matrix[j * size + j] > 0 ? rest / matrix[j * size + j] : 0;
    }
  }
}

function informationOf(explained: number): number {
  return Math.log(1 / Math.max(LEAST_UNEXPLAINED, 1 - explained)) / 2;
}

/** What the first `count` columns tell of the last, and how many of them are not repeats. */
function fitOf(size: number, count: number): { information: number; freedom: number } {
  let [explained, freedom] = [0, 0];
  for (let column = 0; column < count; column++) {
    if (workspace[column * size + column] === 0) continue;
    explained += workspace[(size - 1) * size + column] ** 2;
    freedom++;
  }
  return { information: informationOf(explained), freedom };
}

/** The Gaussian-copula estimate: information from the R² of normal scores. */
export function copulaInformation(moments: Moments, feature: number, conditioning: readonly number[]): Information {
  const { rows } = moments;
  const { size, columns } = correlate(moments, [...conditioning, feature, outputOf(moments)]);
  const [own, output] = columns.slice(-2);
  if (output.length === 0) return noInformation(rows);
  factorise(workspace, size);
  const given = fitOf(size, size - 1 - own.length);
  const all = fitOf(size, size - 1);
  // Rare levels count in the estimate, which would otherwise shrink with the window, but not in the test.
  const tested = fitOf(size, size - 1 - own.filter(({ rare }) => rare).length);
  const unique = all.information - given.information;
  const freedom = all.freedom - given.freedom;
  // Bartlett's correction, which matters when the columns are many beside the rows.
  const freeRows = Math.max(1, rows - given.freedom - 2 - freedom / 2);
  const statistic = rows > all.freedom + 2 ? 2 * freeRows * (tested.information - given.information) : 0;
  return {
    unique,
    joint: all.information,
    rows,
    bias: freedom / (2 * freeRows),
    standardError: Math.sqrt(-Math.expm1(-2 * unique) / freeRows + freedom / (2 * freeRows ** 2)),
    pValue: (rowsPerDraw) => chiSquareTail(statistic / rowsPerDraw, tested.freedom - given.freedom),
  };
}
