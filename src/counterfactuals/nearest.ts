// The paper's "KDTree" baseline: the cheapest real row that the model accepts.
import { hashRow, type Row, rowAt } from "../models/rows.js";
import type { CounterfactualGenerator, Problem } from "./generator.js";
import { runSearches } from "./scheduler.js";
import type { Search, Steps } from "./search.js";

const MOST_DONORS = 1000;
const FIRST_BATCH = 16;

export const nearest: CounterfactualGenerator = {
  name: "nearest",
  needs: ["labels"],
  async propose(problem, origins) {
    const donors = await acceptedRows(problem);
    return runSearches(problem, origins, function* (search) {
      yield* tryDonors(search, donors);
    });
  },
};

/** Reference rows that the model accepts, chosen and ordered by their values alone. */
export async function acceptedRows({ decider, reference }: Problem): Promise<Row[]> {
  const { accepted } = await decider.decide(reference);
  const rows = [...accepted.keys()].filter((index) => accepted[index] === 1).map((index) => rowAt(reference, index));
  const keyed = rows.map((row) => ({ row, key: hashRow(row) })).sort((a, b) => a.key - b.key);
  return keyed.slice(0, MOST_DONORS).map(({ row }) => row);
}

/**
 * Valid rows made from the donors, cheapest first. A donor takes on whatever the origin cannot change,
 * after which the model may refuse it, so ever larger batches are tried until one holds a valid row.
 */
export function* tryDonors(search: Search, donors: readonly Row[]): Steps<Row[]> {
  const projected = donors.map((donor) => search.project(donor)).map((row) => ({ row, cost: search.cost(row) }));
  const rows = projected.sort((a, b) => a.cost - b.cost).map(({ row }) => row);
  for (let start = 0, size = FIRST_BATCH; start < rows.length; start += size, size *= 4) {
    const valid = search.ranked(yield* search.tryRows(rows.slice(start, start + size)));
    if (valid.length > 0) return valid;
  }
  return [];
}
