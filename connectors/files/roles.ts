// Decides what each column of a table is for.
import { InputError } from "../../src/errors.js";
import { LIMITS } from "../../src/events/limits.js";
import { suggest } from "../../src/suggest.js";
import type { ColumnSettings } from "./columns.js";
import { foldName, isWithin, tidy } from "./table.js";

const OUTPUT_ROLES = ["score", "prediction", "label"] as const;
const ROLES = [...OUTPUT_ROLES, "time", "id", "model", "version"] as const;
export type Role = (typeof ROLES)[number];

export interface NamedColumn {
  readonly name: string;
  readonly index: number;
}

export type Roles = Partial<Record<Role, NamedColumn>> & {
  readonly features: readonly NamedColumn[];
  readonly attributes: readonly NamedColumn[];
};

export function assignRoles(names: readonly (string | null)[], settings: ColumnSettings): Roles {
  const columns = names.flatMap((name, index) => (name === null ? [] : [{ name, index }]));
  const roles: Partial<Record<Role, NamedColumn>> = {};
  const applies = (name: string | undefined): name is string =>
    name !== undefined && !(settings.namesAreOptional && matches(columns, name).length === 0);
  for (const role of ROLES) if (applies(settings[role])) roles[role] = lookUp(columns, settings[role], role);
  const ignored = new Set(
    settings.ignore.flatMap((name) => {
      const nested = columns.filter((column) => isWithin(column.name, name));
      if (nested.length > 0 && matches(columns, name).length === 0) return nested;
      return applies(name) ? [lookUp(columns, name, "ignore")] : [];
    }),
  );
  // A protected column takes the spelling of the setting, which is what the monitors look it up by.
  const protectedNames = new Map(
    settings.protected.filter(applies).map((name) => [lookUp(columns, name, "protected"), name]),
  );
  const isSetAside = (column: NamedColumn): boolean => ignored.has(column) || Object.values(roles).includes(column);
  for (const role of OUTPUT_ROLES) {
    if (roles[role] !== undefined) continue;
    const free = matches(columns, role).filter((column) => !isSetAside(column) && !protectedNames.has(column));
    if (free.length > 0) roles[role] = lookUp(free, role, role);
  }
  const rename = (column: NamedColumn): NamedColumn => ({ ...column, name: protectedNames.get(column) ?? column.name });
  const features = columns.filter((column) => !isSetAside(column)).map(rename);
  checkLimits(features);
  return { ...roles, features, attributes: [...protectedNames.keys()].filter(isSetAside).map(rename) };
}

/** The column of exactly that name, or else those that differ from it in letter case. */
function matches(columns: readonly NamedColumn[], given: string): NamedColumn[] {
  const exact = columns.find(({ name }) => name === tidy(given));
  return exact ? [exact] : columns.filter(({ name }) => foldName(name) === foldName(given));
}

function lookUp(columns: readonly NamedColumn[], given: string, flag: string): NamedColumn {
  const found = matches(columns, given);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw new InputError(`"${given}" could be "${found[0].name}" or "${found[1].name}". Give --${flag} one of them.`);
  }
  const known = columns.map(({ name }) => name);
  throw new InputError(`--${flag} names "${given}", but there is no such column. ${suggest(given, known)}`);
}

function checkLimits(features: readonly NamedColumn[]): void {
  if (features.length > LIMITS.features) {
    throw new InputError(
      `it has ${features.length} features, and the limit is ${LIMITS.features}. Leave some out with --ignore.`,
    );
  }
  const long = features.find(({ name }) => name.length > LIMITS.nameLength);
  if (long) {
    throw new InputError(
      `the name of column ${long.index + 1} is longer than ${LIMITS.nameLength} characters. ` +
        `Shorten it, or check --delimiter and --header-line.`,
    );
  }
}
