import { closest, distance } from "fastest-levenshtein";

const MOST_LISTED = 20;

/** A sentence that offers the nearest known name, or else lists the known ones. */
export function suggest(given: string, known: readonly string[]): string {
  if (known.length === 0) return "There are none.";
  const nearest = known.find((name) => name.toLowerCase() === given.toLowerCase()) ?? closest(given, known);
  if (distance(given.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, given.length / 3)) {
    return `Did you mean "${nearest}"?`;
  }
  const more = known.length > MOST_LISTED ? ` and ${known.length - MOST_LISTED} more` : "";
  return `Choose from: ${known.slice(0, MOST_LISTED).join(", ")}${more}.`;
}
