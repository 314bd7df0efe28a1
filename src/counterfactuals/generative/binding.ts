// A generator's columns against the features of a table, which may differ in order, in levels and in kind.
import { InputError } from "../../errors.js";
import type { Model } from "../../models/model.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { rolesOf } from "../from-draws.js";
import type { Space } from "../space.js";
import type { Column } from "./columns.js";
import { featureColumns, type Fitted } from "./fitted.js";

/** Both ways give NaN for a missing cell, and for a category that the other side does not have. */
export interface Link {
  readonly column: number;
  toFeature(value: number): number;
  toColumn(value: number): number;
}

export interface BoundGenerator {
  readonly fitted: Fitted;
  /** By feature. Undefined for one that the generator does not have. */
  readonly links: readonly (Link | undefined)[];
}

const MOST_NAMED = 5;
const RETRAIN = "Train it again on rows like these, with plumbline train.";

/**
 * @param needed The features that must be drawn.
 * @throws InputError when the generator lacks one of them, or has other values under its name.
 */
export function bindGenerator(
  fitted: Fitted,
  features: readonly FeatureSchema[],
  needed: readonly number[],
): BoundGenerator {
  const columns = featureColumns(fitted);
  const places = features.map(({ name }) => columns.findIndex((column) => column.name === name));
  const links = places.map((at, j) => (at < 0 ? undefined : linkOf(columns[at], at, features[j])));
  const absent = needed.filter((j) => places[j] < 0).map((j) => features[j]);
  if (absent.length > 0) {
    throw new InputError(`The generator has no column for ${listed(absent)}. It has ${listed(columns)}. ${RETRAIN}`);
  }
  const alien = needed.filter((j) => !links[j]).map((j) => features[j]);
  if (alien.length > 0) {
    throw new InputError(`The generator has none of the values that these rows have in ${listed(alien)}. ${RETRAIN}`);
  }
  return { fitted, links };
}

/** Binds what these models read and may have changed. */
export function bindFor(
  fitted: Fitted,
  features: readonly FeatureSchema[],
  space: Space,
  models: readonly Model[],
): BoundGenerator {
  return bindGenerator(fitted, features, rolesOf(space, models).free);
}

function linkOf(column: Column, at: number, feature: FeatureSchema): Link | undefined {
  const [own, other] = [column, feature].map((side) => (side.kind === "numeric" ? null : side.levels));
  const [toFeature, toColumn] = [translation(own, other), translation(other, own)];
  const [levels, across] = own ? [own, toFeature] : [other ?? [], toColumn];
  const sharesNone = levels.length > 0 && levels.every((_, level) => Number.isNaN(across(level)));
  return sharesNone ? undefined : { column: at, toFeature, toColumn };
}

/** Each side is a list of levels, or null for numbers. Codes are numbers in a file and categories to many models. */
function translation(from: readonly string[] | null, to: readonly string[] | null): (value: number) => number {
  const indexOf = to && new Map(to.map((level, index) => [level, index]));
  if (from === null) return indexOf ? (value) => indexOf.get(String(value)) ?? NaN : (value) => value;
  const values = from.map((level) => (indexOf ? indexOf.get(level) : Number(level)));
  return (level) => values[level] ?? NaN;
}

function listed(named: readonly { readonly name: string }[]): string {
  const shown = named.slice(0, MOST_NAMED).map(({ name }) => `"${name}"`);
  return shown.join(", ") + (named.length > MOST_NAMED ? ` and ${named.length - MOST_NAMED} more` : "");
}
