import { correlationOf, usableColumns } from "./columns.js";
import type { Variables } from "./encode.js";
import { momentsOfRows } from "./moments.js";
import { addProducts, type Shape } from "./variable.js";

export interface Neighbour {
  readonly feature: number;
  /** The largest |r| between a column of each. */
  readonly correlation: number;
  /** Those columns: the one of the feature whose list this is, then the neighbour's. */
  readonly columns: readonly [number, number];
}

/** Each feature's neighbours at `threshold` or closer, closest first. The one step that costs d² a row. */
export function findNeighbours(
  shapes: readonly Shape[],
  rows: number,
  variables: Variables,
  threshold: number,
): Neighbour[][] {
  const moments = momentsOfRows(shapes, rows, variables);
  const columns = shapes.slice(0, -2).map((_, feature) => usableColumns(moments, feature).filter(({ rare }) => !rare));
  const neighbours = columns.map((): Neighbour[] => []);
  const products = new Float64Array(shapes.reduce((widest, { width }) => Math.max(widest, width), 0) ** 2);
  for (let a = 0; a < columns.length; a++) {
    for (let b = a + 1; b < columns.length; b++) {
      if (columns[a].length === 0 || columns[b].length === 0) continue;
      addProducts(variables(a), variables(b), products.fill(0, 0, shapes[a].width * shapes[b].width), 0);
      let [correlation, i, j] = [0, 0, 0];
      for (const first of columns[a]) {
        for (const second of columns[b]) {
          const r = Math.abs(
            correlationOf(products[first.index * shapes[b].width + second.index], rows, first, second),
          );
          if (r > correlation) [correlation, i, j] = [r, first.index, second.index];
        }
      }
      if (correlation < threshold) continue;
      neighbours[a].push({ feature: b, correlation, columns: [i, j] });
      neighbours[b].push({ feature: a, correlation, columns: [j, i] });
    }
  }
  return neighbours.map((list) => list.sort((p, q) => q.correlation - p.correlation));
}
