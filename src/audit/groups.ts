import { InputError } from "../errors.js";
import type { Column } from "../events/column.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { encodeColumn, type FeatureKind, inferKind, learnSchema } from "../profile/schema.js";
import { quantileOfSorted, sortedFinite } from "../stats/descriptive.js";
import { suggest } from "../suggest.js";

export interface Group {
  readonly attribute: string;
  readonly name: string;
  /** 1 for each row in the group. */
  readonly members: Uint8Array;
}

/** Per attribute. Rarer values are not reported, and a number with more distinct values is cut at its quartiles. */
const MOST_GROUPS = 12;

/** @throws InputError when a name is neither an attribute nor a feature. */
export function groupsOf(
  rows: ColumnBatch,
  names: readonly string[],
  kinds: ReadonlyMap<string, FeatureKind>,
): Group[] {
  return [...new Set(names)].flatMap((attribute) => {
    const column = rows.attributes.get(attribute) ?? rows.features.get(attribute);
    if (column === undefined) {
      const known = [...rows.attributes.keys(), ...rows.features.keys()];
      throw new InputError(`The protected attribute "${attribute}" is not in the rows. ${suggest(attribute, known)}`);
    }
    const schema = learnSchema(attribute, column, "categorical");
    const levels = schema.kind === "categorical" ? schema.levels : [];
    const isNumeric = (kinds.get(attribute) ?? inferKind(column)) === "numeric";
    if (isNumeric && levels.length > MOST_GROUPS) return quartileGroups(attribute, column);
    const codes = encodeColumn(schema, column, rows.length);
    return levels
      .slice(0, MOST_GROUPS)
      .map((name, level) => ({ attribute, name, members: Uint8Array.from(codes, (code) => Number(code === level)) }));
  });
}

function quartileGroups(attribute: string, { numbers }: Column): Group[] {
  const sorted = sortedFinite(numbers);
  const cuts = [...new Set([0.25, 0.5, 0.75].map((p) => Number(quantileOfSorted(sorted, p).toPrecision(4))))];
  return [...cuts, Infinity].map((high, band) => {
    const low = cuts[band - 1] ?? -Infinity;
    const name = [band > 0 && `over ${low}`, high < Infinity && `up to ${high}`].filter(Boolean).join(", ");
    return { attribute, name, members: Uint8Array.from(numbers, (value) => Number(value > low && value <= high)) };
  });
}
