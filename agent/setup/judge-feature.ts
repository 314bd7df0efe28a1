// What one feature's sampled values suggest: its kind, and what a person should look at.
import type { ColumnSettings } from "../../connectors/files/columns.js";
import { type Column, countCells } from "../../src/events/column.js";
import { type FeatureKind, inferKind } from "../../src/profile/schema.js";
import { type Doubt, quoted, wordsOf } from "./doubt.js";
import { isTime } from "./guess-roles.js";

export interface Judgement {
  readonly name: string;
  /** Null for a column that is better left out. */
  readonly kind: FeatureKind | null;
  /** The sample shows too little to hold the kind to. */
  readonly isUnsure?: boolean;
  /** What the sample holds, for a comment. */
  readonly note: string;
  readonly doubts: readonly Doubt[];
}

type Counts = readonly (readonly [value: number, count: number])[];

const ID_NAME = /\b(?:id|uuid|guid|key|no|nr|number|index|idx)$/;
const CODE_NAME =
  /\b(?:id|code|zip|zipcode|postcode|type|category|region|country|state|branch|channel|segment|status)$/;
const COUNT_NAME = /\b(?:counts?|n|num|age|years|months|days)\b/;
const USUAL_SENTINEL = /^(?:-1|-9{1,}8?|9{2,}8?)$/;
const GAP_WORD = /^(?:[?.–—-]+|unknown|unk|none|missing|nil|undefined|not available|n\.a\.?)$/i;
const WITH_UNIT = /^[$€£¥]\s?-?\d[\d.,]*$|^-?\d[\d.,]*\s?[%$€£]$/;
/** With fewer values than this, their being all different says nothing. */
const LEAST_FOR_UNIQUE = 20;
const MOST_CODES = 20;

export function judgeFeature(name: string, column: Column, settings: ColumnSettings): Judgement {
  const counts = countCells(column);
  const present = [...counts.values()].reduce((total, count) => total + count, 0);
  const numbers = numberCounts(column);
  const isNumeric = inferKind(column) === "numeric";
  const isWhole = isNumeric && numbers.every(([value]) => Number.isInteger(value));
  const doubts: Doubt[] = [];
  const doubt = (kind: Doubt["kind"], text: string): void => void doubts.push({ kind, columns: [name], text });
  const texts = [...counts.keys()].slice(0, 200);
  const mostly = (holds: (text: string) => boolean): boolean => texts.filter(holds).length > 0.9 * texts.length;

  const KEEP = "so left out. To keep a feature, take it out of columns.ignore.";
  if (!isNumeric && mostly((text) => Number.isNaN(Number(text)) && isTime(text, settings))) {
    doubt("time", `dates, which would always drift, ${KEEP}`);
  } else if (present >= LEAST_FOR_UNIQUE && (isWhole || !isNumeric) && !mostly((text) => WITH_UNIT.test(text))) {
    const isUnique = counts.size >= 0.98 * present;
    const isCounter = isWhole && isUnique && numbers[numbers.length - 1][0] - numbers[0][0] < 1.5 * present;
    if ((isUnique && !isNumeric) || isCounter || (ID_NAME.test(wordsOf(name)) && counts.size > present / 2)) {
      doubt("id", `like an id, with ${counts.size} different values in ${present} rows, ${KEEP}`);
    }
  }
  if (doubts.length > 0) return { name, kind: null, note: "", doubts };

  let kind: FeatureKind = isNumeric ? "numeric" : "categorical";
  const sentinel = isNumeric ? sentinelOf(numbers) : undefined;
  if (counts.size <= 1) {
    doubt(
      "values",
      `${present === 0 ? "empty" : "the same"} in every sampled row, so the kind is left to be inferred later.`,
    );
  } else if (isWhole && counts.size > 2 && CODE_NAME.test(wordsOf(name))) {
    kind = "categorical";
    doubt("codes", "whole numbers under a name that suggests codes. If they are amounts, make the kind numeric.");
  } else if (
    isWhole &&
    counts.size > 2 &&
    counts.size <= Math.min(MOST_CODES, present / 4) &&
    !COUNT_NAME.test(wordsOf(name))
  ) {
    doubt("codes", "only a few whole numbers. If they are codes, make the kind categorical.");
  }
  const gap = isNumeric ? column.texts.find((text) => counts.has(text)) : texts.find((text) => GAP_WORD.test(text));
  const MISSING = "If it stands for a missing value, add it to columns.missing, which applies to every column.";
  if (sentinel) doubt("sentinel", `${sentinel[0]} lies apart from the other values. ${MISSING}`);
  if (gap !== undefined) doubt("sentinel", `some cells are ${quoted(gap)}. ${MISSING}`);
  if (!isNumeric && mostly((text) => WITH_UNIT.test(text))) {
    doubt("values", "numbers with a unit, which are read as categories. Write them without it.");
  }
  const twin = texts.find((text, at) => texts.slice(0, at).some((other) => other.toLowerCase() === text.toLowerCase()));
  if (twin !== undefined)
    doubt("values", `${quoted(twin)} comes in more than one letter case. Each is its own category.`);

  const missing = column.numbers.length - present;
  const range = numbers.length > 0 ? `${numbers[0][0]} to ${numbers[numbers.length - 1][0]}` : "no numbers";
  const note = `${kind === "numeric" ? range : `${counts.size} categories`}${missing > 0 ? `; ${missing} missing` : ""}`;
  return { name, kind, isUnsure: counts.size <= 1, note, doubts };
}

/** In ascending order. */
function numberCounts({ numbers }: Column): Counts {
  const counts = new Map<number, number>();
  for (const value of numbers.filter(Number.isFinite).sort()) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts];
}

/** A repeated least or greatest value that lies apart. The more usual it is as a sentinel, the less apart it need be. */
function sentinelOf(numbers: Counts): Counts[number] | undefined {
  if (numbers.length < 4) return undefined;
  const ends = [
    { end: numbers[0], rest: numbers.slice(1) },
    { end: numbers[numbers.length - 1], rest: numbers.slice(0, -1) },
  ];
  return ends.find(({ end: [value, count], rest }) => {
    const [least, most] = [rest[0][0], rest[rest.length - 1][0]];
    const apart = Math.max(least - value, value - most) / (most - least);
    if (USUAL_SENTINEL.test(String(value))) {
      // The one negative value among amounts, or the like of 99 above a scale that ends well short of it.
      return (value < 0 && least >= 0 && rest.length >= 10) || apart > 2 || (count > 1 && apart > 0.5);
    }
    return count > 1 && rest.length >= 10 && apart > (value === 0 ? 0.2 : 3);
  })?.end;
}
