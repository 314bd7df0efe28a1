// Changes to a row that ought to leave its decision alone. Each keeps to values that real rows have or lie between.
import { columnOf, rowAt, withValue } from "../../models/rows.js";
import { quantileOfSorted, sortedFinite, standardDeviation } from "../../stats/descriptive.js";
import type { AuditContext } from "../check.js";
import type { Variation } from "./count-flips.js";

/** For each protected attribute that is a feature: the row takes the value of a random row outside its group. */
export function protectedSwaps({ table, groups, order }: AuditContext): Variation[] {
  return table.features.flatMap(({ name }, j): Variation[] => {
    const own = groups.filter(({ attribute }) => attribute === name);
    if (own.length === 0) return [];
    const values = columnOf(table.rows, j);
    const known = order.filter((row) => !Number.isNaN(values[row]));
    const outsiders = own.map(({ members }) => known.filter((row) => members[row] === 0));
    const vary: Variation["vary"] = (row, random) => {
      const donors = outsiders[own.findIndex(({ members }) => members[row] === 1)] ?? known;
      if (donors.length === 0) return null;
      return withValue(rowAt(table.rows, row), j, values[donors[random.integer(donors.length)]]);
    };
    return [{ cause: `when only ${name} changes`, vary }];
  });
}

/** The row takes all its irrelevant features from one other row, so that they still fit each other. */
export function irrelevantSwaps({ table, order, settings }: AuditContext): Variation[] {
  const columns = [...table.features.keys()].filter((j) => settings.irrelevant.includes(table.features[j].name));
  if (columns.length === 0) return [];
  const vary: Variation["vary"] = (row, random) => {
    const [variant, donor] = [rowAt(table.rows, row).slice(), rowAt(table.rows, order[random.integer(order.length)])];
    for (const j of columns) variant[j] = donor[j];
    return variant;
  };
  const names = columns.length <= 3 ? ` (${columns.map((j) => table.features[j].name).join(", ")})` : "";
  return [{ cause: `when only irrelevant features${names} change`, vary }];
}

/** Of a normal distribution, in standard deviations. */
const INTERQUARTILE_RANGE = 1.349;
/** A value that this share of the rows have, such as no capital gain, is a state and not a measurement. */
const EXACT_SHARE = 0.25;

/** Normal noise on every numeric feature that is not protected. Whole numbers stay whole, and all stay in range. */
export function perturbations({ table, space, groups, settings }: AuditContext): Variation[] {
  const noisy = space.flatMap(({ name, kind }, j) => {
    if (kind === "category" || groups.some(({ attribute }) => attribute === name)) return [];
    const sorted = sortedFinite(columnOf(table.rows, j));
    const run = Math.max(1, Math.floor(EXACT_SHARE * sorted.length));
    const exact = new Set(sorted.filter((value, i) => value === sorted[i + run]));
    const measured = sorted.filter((value) => !exact.has(value));
    // The quartiles keep a few extreme values from making every step a large one.
    const robust = (quantileOfSorted(measured, 0.75) - quantileOfSorted(measured, 0.25)) / INTERQUARTILE_RANGE;
    const size = settings.flips.noise * Math.min(robust || Infinity, standardDeviation(measured));
    return size > 0 ? [{ j, size, exact, whole: kind === "integer", min: sorted[0], max: sorted.at(-1) ?? NaN }] : [];
  });
  if (noisy.length === 0) return [];
  const vary: Variation["vary"] = (row, random) => {
    const variant = rowAt(table.rows, row).slice();
    for (const { j, size, exact, whole, min, max } of noisy) {
      if (!Number.isFinite(variant[j]) || exact.has(variant[j])) continue;
      const moved = variant[j] + size * random.normal();
      variant[j] = Math.min(max, Math.max(min, whole ? Math.round(moved) + 0 : moved));
    }
    return variant;
  };
  return [{ cause: "under small changes to the numeric features", vary }];
}
