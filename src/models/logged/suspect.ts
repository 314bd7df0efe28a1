import { countBelow, sortedFinite } from "../../stats/descriptive.js";
import { columnOf, type Rows } from "../rows.js";
import type { Table } from "../table.js";

const BINS = 5;
/** Chance leaves a bin with none of this many expected rows about once in three million. */
const LEAST_EXPECTED = 15;
const NEARLY_NONE = 0.05;

/**
 * The feature that best tells the rows that agree with a log from those that do not, if one does so sharply.
 * Which version served a row has little to do with its values, while a feature that is fed wrongly has everything to.
 */
export function suspectFeature(features: Table["features"], rows: Rows, agrees: readonly boolean[]): string | null {
  const share = agrees.filter(Boolean).length / rows.count;
  let best: { name: string | null; spread: number } = { name: null, spread: 0 };
  features.forEach(({ name, kind }, feature) => {
    const values = columnOf(rows, feature);
    const sorted = sortedFinite(values);
    const bins = new Map<number, { count: number; agreed: number }>();
    values.forEach((value, row) => {
      const isOwnBin = kind === "categorical" || Number.isNaN(value);
      const key = isOwnBin ? value : Math.floor((BINS * countBelow(sorted, value)) / sorted.length);
      const { count, agreed } = bins.get(key) ?? { count: 0, agreed: 0 };
      bins.set(key, { count: count + 1, agreed: agreed + Number(agrees[row]) });
    });
    const isSharp = [...bins.values()].some(
      ({ count, agreed }) => isAbsent(agreed, count * share) || isAbsent(count - agreed, count * (1 - share)),
    );
    const spread = [...bins.values()].reduce(
      (total, { count, agreed }) => total + (agreed - count * share) ** 2 / count,
      0,
    );
    if (isSharp && spread > best.spread) best = { name, spread };
  });
  return best.name;
}

function isAbsent(found: number, expected: number): boolean {
  return expected >= LEAST_EXPECTED && found <= NEARLY_NONE * expected;
}
