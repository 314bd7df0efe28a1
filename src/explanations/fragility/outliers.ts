import { mean } from "../../stats/descriptive.js";
import type { Edit } from "./distance.js";

const NEIGHBOURS = 20;
/** Keeps the density of many equal edits finite, as in scikit-learn. */
const LEAST_REACH = 1e-10;

/**
 * How much sparser each edit's surroundings are than those of its 20 nearest neighbours; about 1 inside a cluster.
 * It takes time quadratic in the number of edits.
 *
 * Breunig, Kriegel, Ng and Sander, "LOF: Identifying Density-Based Local Outliers", 2000.
 */
export function localOutlierFactors(edits: readonly Edit[], columns: number): number[] {
  const count = Math.min(NEIGHBOURS, edits.length - 1);
  const squares = edits.map((edit) => edit.reduce((total, [, value]) => total + value * value, 0));
  const dense = new Float64Array(columns);
  const neighbours = edits.map((edit, own) => {
    for (const [column, value] of edit) dense[column] = value;
    const distances = Float64Array.from(edits, (other, i) => {
      let product = 0;
      for (const entry of other) product += dense[entry[0]] * entry[1];
      return i === own ? Infinity : Math.sqrt(Math.max(0, squares[own] + squares[i] - 2 * product));
    });
    for (const [column] of edit) dense[column] = 0;
    const radius = distances.slice().sort()[count - 1];
    const near = [...edits.keys()].filter((i) => distances[i] <= radius).sort((a, b) => distances[a] - distances[b]);
    return { radius, near: near.slice(0, count).map((index) => ({ index, distance: distances[index] })) };
  });
  const reaches = neighbours.map(
    ({ near }) => mean(near.map(({ index, distance }) => Math.max(distance, neighbours[index].radius))) + LEAST_REACH,
  );
  return neighbours.map(({ near }, own) => mean(near.map(({ index }) => reaches[own] / reaches[index])));
}
