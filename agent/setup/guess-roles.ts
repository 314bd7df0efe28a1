// Guesses which columns are outputs, times and ids. A name is never enough: the values must fit the role too.
import { type ColumnSettings, DATE_ORDERS } from "../../connectors/files/columns.js";
import { meansNoNumber } from "../../connectors/files/numbers.js";
import { foldName, isWithin, type Table } from "../../connectors/files/table.js";
import { TimeReader } from "../../connectors/files/times.js";
import { LIMITS } from "../../src/events/limits.js";
import { type Doubt, quoted, wordsOf } from "./doubt.js";

export const ROLES = ["score", "prediction", "label", "time", "id", "model", "version"] as const;
export type Role = (typeof ROLES)[number];

interface Candidate {
  readonly name: string;
  readonly texts: readonly string[];
}

/** Matched against the words of a name, best first. */
const NAMES: Record<Role, readonly RegExp[]> = {
  score: [
    /^score$/,
    /\b(?:proba?s?|probability|probabilities)(?: 1)?$|\b(?:y|model|pred|prediction|output|result) score$/,
    /^p(?: |$)|\b(?:proba?|probability|confidence|propensity)\b|\bscores?(?: 1)?$/,
  ],
  prediction: [/^prediction$/, /\b(?:pred|preds|predicted|prediction|predictions|yhat|y hat)\b/, /\bdecision$/],
  label: [/^label$/, /\b(?:y true|ground truth|actual|true label|true class)$|^(?:y|target|outcome|class|truth)$/],
  time: [
    /^(?:(?:event|request|prediction|inference) )?(?:time|timestamp|ts|datetime|date)$/,
    /\b(?:time|timestamp|ts|datetime|at)$/,
    /\bdate\b/,
  ],
  id: [/^id$/, /\b(?:event|request|prediction|inference|trace|row|record) id$|^uuid$/, /\b(?:id|uuid)$/],
  model: [/\bmodel name$|^model$/],
  version: [/\bmodel version$|^version$/],
};
const NOT_THE_EVENTS_TIME = /\b(?:birth|born|dob|due|expir\w+|signup|joined|opened|last|first)\b/;
const CENTURY = { from: Date.UTC(2000, 0), to: Date.UTC(2100, 0) };
const MOST_MODELS = 5;

export function guessRoles(
  table: Table,
  given: ColumnSettings,
): { roles: Partial<Record<Role, string>>; doubts: Doubt[] } {
  const taken = [...ROLES.flatMap((role) => given[role] ?? []), ...given.ignore, ...given.protected];
  let free: Candidate[] = table.names.flatMap((name, index) => {
    if (name === null || taken.some((other) => foldName(other) === foldName(name) || isWithin(name, other))) return [];
    const texts = table.sample.map(({ cells }) => String(cells[index] ?? "").trim());
    return [{ name, texts: texts.filter((text) => !meansNoNumber(text) && !given.missing.includes(text)) }];
  });
  const roles: Partial<Record<Role, string>> = {};
  const doubts: Doubt[] = [];
  for (const role of ROLES.filter((one) => given[one] === undefined)) {
    const named = new Set(NAMES[role].flatMap((pattern) => free.filter(({ name }) => pattern.test(wordsOf(name)))));
    const [best, ...rivals] = [...named].filter((column) => fits(role, column, given));
    if (best === undefined) continue;
    roles[role] = best.name;
    free = free.filter((column) => column !== best);
    if (foldName(best.name) === role && role !== "model" && role !== "version") continue;
    const others =
      rivals.length > 0
        ? ` ${rivals
            .slice(0, 3)
            .map(({ name }) => quoted(name))
            .join(" or ")} would fit too.`
        : "";
    const text = `taken for the ${role}, by its name and values.${others} If it is a feature, remove the line "${role}:".`;
    doubts.push({ kind: "role", columns: [best.name], text });
  }
  return { roles, doubts };
}

function fits(role: Role, { name, texts }: Candidate, settings: ColumnSettings): boolean {
  // A file's reader takes these three by name alone.
  if (foldName(name) === role && (role === "score" || role === "prediction" || role === "label")) return true;
  if (texts.length === 0) return false;
  const distinct = new Set(texts).size;
  const mostly = (holds: (text: string) => boolean): boolean => texts.filter(holds).length >= 0.9 * texts.length;
  switch (role) {
    case "score":
      return distinct > 2 && mostly((text) => Math.abs(Number(text.replace(",", ".")) - 0.5) <= 0.5);
    case "prediction":
      return !/\b(?:id|time|timestamp|ts|date|at|ms|latency)$/.test(wordsOf(name)) && !/ [1-9]\d*$/.test(wordsOf(name));
    case "label":
      return true;
    case "time":
      return !NOT_THE_EVENTS_TIME.test(wordsOf(name)) && mostly((text) => isTime(text, settings));
    case "id":
      return distinct >= 0.99 * texts.length;
    case "model":
      return distinct <= MOST_MODELS;
    case "version":
      return distinct <= LIMITS.versions;
  }
}

/** In any order of day and month: the file's reader asks for that, with the line. A number must be of this century. */
export function isTime(text: string, settings: ColumnSettings): boolean {
  const isNumber = /^-?\d+(?:[.,]\d+)?$/.test(text);
  return DATE_ORDERS.some((dateOrder) => {
    const ms = new TimeReader({ ...settings, dateOrder }, []).read(text, 0);
    return isNumber ? ms >= CENTURY.from && ms < CENTURY.to : !Number.isNaN(ms);
  });
}
