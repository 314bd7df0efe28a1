// Finds the columns of a table that are one feature, one-hot encoded.
import { plainLabel } from "../../models/decider.js";
import { columnOf } from "../../models/rows.js";
import type { Table } from "../../models/table.js";

/** A column of 0 and 1, with the values that stand for those in a row. */
interface Flag {
  readonly feature: number;
  readonly name: string;
  readonly off: number;
  readonly on: number;
}

/** Its first column holds the index of the flag that is on, or their number when none is. The others hold 0. */
export type Group = readonly Flag[];

const SEPARATOR = /[_=:.]/g;
/** Unrelated flags must be expected to coincide this often before it means something that they never do. */
const LEAST_COINCIDENCES = 10;

export function prefixesOf(name: string): string[] {
  return [...name.matchAll(SEPARATOR)].flatMap(({ index }) => (index > 0 ? [name.slice(0, index + 1)] : []));
}

function flagOf({ features, rows }: Table, feature: number): Flag | null {
  const schema = features[feature];
  const [off, on] =
    schema.kind === "numeric" ? [0, 1] : ["0", "1"].map((bit) => schema.levels.map(plainLabel).indexOf(bit));
  // A category that no row has leaves a column of text with no level to switch it on.
  if (off < 0 || on < 0) return null;
  const isFlag = columnOf(rows, feature).every((value) => value === off || value === on);
  return isFlag ? { feature, name: schema.name, off, on } : null;
}

export function sumsOf({ rows }: Table, group: Group): Float64Array {
  const sums = new Float64Array(rows.count);
  for (const { feature, on } of group)
    columnOf(rows, feature).forEach((value, row) => (sums[row] += Number(value === on)));
  return sums;
}

/** Neighbouring flags whose names begin alike, and of which no row has two. */
export function groupsOf(table: Table): Group[] {
  const flags = table.features.map((_, feature) => flagOf(table, feature));
  const isExclusive = (group: Group): boolean => {
    const sums = sumsOf(table, group);
    if (group.length < 2 || sums.some((sum) => sum > 1)) return false;
    const counts = group.map((flag) => sumsOf(table, [flag]).reduce((a, b) => a + b));
    const total = counts.reduce((a, b) => a + b);
    const coincidences = counts.reduce((sum, count) => sum + count * (total - count), 0) / 2 / sums.length;
    return total === sums.length || coincidences >= LEAST_COINCIDENCES;
  };
  const groups: Group[] = [];
  for (let first = 0; first < flags.length;) {
    const runs = prefixesOf(flags[first]?.name ?? "").map((prefix) => {
      const end = flags.findIndex((flag, i) => i > first && !flag?.name.startsWith(prefix));
      return flags.slice(first, end < 0 ? undefined : end).filter((flag) => flag !== null);
    });
    const group = runs.find(isExclusive);
    if (group) groups.push(group);
    first += group?.length ?? 1;
  }
  return groups;
}
