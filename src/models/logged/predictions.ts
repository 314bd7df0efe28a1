// Sets a model's decisions beside logged predictions, which may spell the classes in another way.
import { classKey, usualSide } from "../../events/classes.js";
import { type Decider, plainLabel } from "../decider.js";

/**
 * For each row, 1 where the logged prediction is the model's, 0 where it is not, and NaN where none was logged.
 * Serving may have used the model's own label or the threshold, so whichever agrees more often is taken.
 */
export function comparePredictions(
  logged: readonly (string | null)[],
  { model, favourable }: Decider,
  labels: Int32Array,
  accepted: Uint8Array,
): Float64Array {
  const wanted = model.classes.indexOf(favourable);
  const decided = Int32Array.from(accepted, (isAccepted) => (isAccepted ? wanted : 1 - wanted));
  const rules = model.scale === "value" ? [decided] : model.classes.length > 2 ? [labels] : [decided, labels];
  const names = [...new Set(logged)].filter((name) => name !== null);
  const comparisons = spellingsOf(names, model.classes).flatMap((indexOf) =>
    rules.map((rule) =>
      Float64Array.from(logged, (name, row) => (name === null ? NaN : Number(indexOf(name) === rule[row]))),
    ),
  );
  const agreed = (agrees: Float64Array): number => agrees.filter((value) => value === 1).length;
  return comparisons.reduce((best, next) => (agreed(next) > agreed(best) ? next : best));
}

/** The ways in which logged names may stand for the classes: one, unless the names do not tell. */
function spellingsOf(names: readonly string[], classes: readonly string[]): ((name: string) => number)[] {
  const own = classes.map(plainLabel);
  const byName = (name: string): number => own.indexOf(plainLabel(name));
  if (names.every((name) => byName(name) >= 0)) return [byName];

  const sorted = names.toSorted((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
  const isIndex = (name: string): boolean => Number(plainLabel(name)) in classes;
  const byPlace = names.every(isIndex)
    ? (name: string): number => Number(plainLabel(name))
    : (name: string): number => sorted.indexOf(name);
  if (classes.length > 2 || names.length > 2) return [byName, byPlace];
  const sides = classes.map((name) => usualSide(classKey(name)));
  const bySide = (name: string): number => sides.indexOf(usualSide(classKey(name)));
  if (names.every((name) => bySide(name) >= 0)) return [bySide, byPlace];
  return [byPlace, (name): number => 1 - byPlace(name)];
}

/** The share of pairs of rows whose predictions differ: how often a model unrelated to the log would disagree. */
export function chanceDisagreement(logged: readonly (string | null)[]): number {
  const given = logged.filter((name) => name !== null);
  const counts = new Map<string, number>();
  for (const name of given) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts.values()].reduce((rest, count) => rest - (count / given.length) ** 2, 1);
}
