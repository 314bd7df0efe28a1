import { distance } from "fastest-levenshtein";

const MOST_LISTED = 20;
const LEAST_PART = 4;

/** A sentence that offers the nearest known name, or else lists the known ones. */
export function suggest(given: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none.";
  const meant = nearest(given, known);
  if (meant !== undefined) return `Did you mean "${meant}"?`;
  const more = known.length > MOST_LISTED ? ` and ${known.length - MOST_LISTED} more` : "";
  return `Choose from: ${known.slice(0, MOST_LISTED).join(", ")}${more}.`;
}

/** The name that `given` is a slip for, or the only one that it is a part of. Case and separators do not count. */
export function nearest(given: string, known: readonly string[]): string | undefined {
  const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");
  const typed = fold(given);
  if (typed === "") return undefined;
  const letters = (name: string): string => [...name].sort().join("");
  const slips = known.map((name) => {
    const edits = distance(typed, fold(name));
    // Two letters swapped are one slip.
    return edits === 2 && letters(typed) === letters(fold(name)) ? 1 : edits;
  });
  const fewest = slips.reduce((a, b) => Math.min(a, b), Infinity);
  if (fewest <= (typed.length < LEAST_PART ? 1 : Math.max(2, typed.length / 3))) return known[slips.indexOf(fewest)];
  const wholes = typed.length < LEAST_PART ? [] : known.filter((name) => fold(name).includes(typed));
  return wholes.length === 1 ? wholes[0] : undefined;
}
