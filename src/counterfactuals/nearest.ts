// The paper's "KDTree" baseline: the cheapest real row that the model accepts.
import { type Row, rowAt, stackRows } from "../models/rows.js";
import { mix32 } from "../stats/hash.js";
import type { CounterfactualGenerator, Problem } from "./generator.js";
import { runSearches } from "./scheduler.js";
import type { Search, Steps } from "./search.js";
import { costOfMove } from "./space.js";

/** Enough for a search that only starts from them. */
const USUAL_DONORS = 1000;
const MOST_DONORS = 10_000;
const FIRST_BATCH = 16;

export const nearest: CounterfactualGenerator = {
  name: "nearest",
  needs: ["labels"],
  async propose(problem, origins) {
    const donors = await acceptedRows(problem, MOST_DONORS);
    return runSearches(problem, origins, function* (search) {
      yield* tryDonors(search, donors);
    });
  },
};

/** Reference rows that the model accepts, chosen and ordered by their values alone. It scores no more than it must. */
export async function acceptedRows({ decider, reference }: Problem, most: number = USUAL_DONORS): Promise<Row[]> {
  const { count, width, values } = reference;
  const words = new Uint32Array(values.buffer, values.byteOffset, 2 * values.length);
  // A hash of each row's bits, with its index in the low digits, so that a plain numeric sort orders the indices.
  const keys = new Float64Array(count);
  for (let index = 0; index < count; index++) {
    let hash = 0;
    for (let word = 2 * width * index; word < 2 * width * (index + 1); word++) hash = mix32(hash ^ words[word]) | 0;
    keys[index] = (hash >>> 4) * count + index;
  }
  keys.sort();

  const donors: Row[] = [];
  for (let start = 0; start < count && donors.length < most; start += most) {
    const rows = Array.from(keys.subarray(start, start + most), (key) => rowAt(reference, key % count));
    const { accepted } = await decider.decide(stackRows(rows, width));
    donors.push(...rows.filter((_, i) => accepted[i] === 1));
  }
  return donors.slice(0, most);
}

/**
 * Valid rows made from the donors, cheapest first. A donor takes on whatever the origin cannot change,
 * after which the model may refuse it, so ever larger batches are tried until one holds a valid row.
 */
export function* tryDonors(search: Search, donors: readonly Row[]): Steps<Row[]> {
  const costs = new Float64Array(donors.length);
  for (const j of search.numeric) addNumberCosts(search, j, donors, costs);
  for (const j of search.categorical) addCategoryCosts(search, j, donors, costs);
  const ascending = costs.toSorted();
  for (let start = 0, size = FIRST_BATCH; start < donors.length; start += size, size *= 4) {
    const batch = indicesBetween(costs, ascending, start, Math.min(start + size, donors.length));
    const valid = search.ranked(yield* search.tryRows(batch.map((i) => search.project(donors[i]))));
    if (valid.length > 0) return valid;
  }
  return [];
}

function addNumberCosts(search: Search, j: number, donors: readonly Row[], costs: Float64Array): void {
  const [dimension, from] = [search.space[j], search.origin[j]];
  for (let i = 0; i < donors.length; i++) {
    if (donors[i][j] !== from) costs[i] += costOfMove(dimension, from, search.snap(j, donors[i][j]));
  }
}

function addCategoryCosts(search: Search, j: number, donors: readonly Row[], costs: Float64Array): void {
  const dimension = search.space[j];
  const byLevel = dimension.landmarks.map((level) => costOfMove(dimension, search.origin[j], search.snap(j, level)));
  // A missing or rare category is never taken on.
  for (let i = 0; i < donors.length; i++) if (donors[i][j] < byLevel.length) costs[i] += byLevel[donors[i][j] | 0];
}

/** The indices that rank from `start` to `end − 1` by cost. Ordering all of them would take most of a search's time. */
function indicesBetween(costs: Float64Array, ascending: Float64Array, start: number, end: number): number[] {
  const cheap: number[] = [];
  for (let i = 0; i < costs.length; i++) if (costs[i] <= ascending[end - 1]) cheap.push(i);
  return cheap.sort((a, b) => costs[a] - costs[b]).slice(start, end);
}
