// Which columns a model with one input tensor takes, when nothing but its width says.
import { InputError } from "../../src/errors.js";
import { numberOfText } from "../../src/events/cell-text.js";
import { type Column, countCells } from "../../src/events/column.js";
import type { Columns } from "../../src/events/column-batch.js";
import { inferKind } from "../../src/profile/schema.js";
import type { OnnxInput } from "./onnx-file.js";

export interface BindingClues {
  readonly features: Columns;
  readonly protected: readonly string[];
  /** Logged scores will show whether the columns were chosen rightly. */
  readonly canVerify: boolean;
  /** The setting that holds this file's encoding. */
  readonly setting: string;
}

const ID_NAMES = [/(^|[^a-z])(id|uuid|guid)$/i, /[a-z]I[dD]$/, /^(index|Unnamed: 0|)$/];
const MOST_LISTED = 30;

/**
 * All the columns, or all but the ids, or all but those and the protected ones. A protected column of numbers is left
 * out only where that can be verified, since any other column could as well be the one too many.
 * @throws InputError with the settings that would settle it.
 */
export function columnsInOrder(
  path: string,
  input: OnnxInput,
  clues: BindingClues,
): { names: string[]; notes: string[] } {
  const { features, setting } = clues;
  const all = [...features.keys()];
  const where = (test: (name: string, column: Column) => boolean): string[] =>
    [...features].filter(([name, column]) => test(name, column)).map(([name]) => name);
  const ids = where(isId);
  if ((input.width ?? all.length) === all.length) {
    const notes = ids.map(
      (id) =>
        `${path} is given "${id}" as a feature, though it looks like an id. If it was trained on other columns, list them in ${setting}.columns.`,
    );
    return { names: all, notes };
  }
  const width = input.width ?? 0;
  const texts = input.type === "string" ? [] : where((_, column) => isText(column));
  const without = (spare: readonly string[]): string[] =>
    all.filter((name) => !ids.includes(name) && !spare.includes(name));
  const guesses = [
    [],
    clues.protected.filter((name) => texts.includes(name)),
    ...(clues.canVerify ? [clues.protected] : []),
  ];
  const fits = (names: readonly string[]): boolean =>
    names.length === width && !names.some((name) => texts.includes(name));
  const names = guesses.map(without).find(fits);
  if (names !== undefined) {
    const left = listed(all.filter((name) => !names.includes(name)));
    return {
      names,
      notes: [
        `${path} takes ${width} of the ${all.length} columns, so it is given all but ${left}, in order. If that is wrong, list its columns in ${setting}.columns.`,
      ],
    };
  }

  const likely = [clues.protected, texts, [...clues.protected, ...texts]].map(without).find(fits);
  const spare = all.filter((name) => !likely?.includes(name));
  const wayOut = likely
    ? `If it takes all but ${listed(spare)}, add --ignore ${spare.join(",")} (a protected column is still compared). Otherwise list its columns in ${setting}.columns.`
    : width < all.length
      ? `Name the score, prediction and label columns and leave the others out (--ignore), or list its columns in ${setting}.columns.`
      : `If it takes one-hot columns${texts.length > 0 ? ` for ${listed(texts)}` : ""}, declare them in ${setting}.columns. Otherwise give it the columns it was trained on.`;
  throw new InputError(
    `${path} takes ${width} features in column order, but the rows have ${all.length}: ${listed(all)}. ${wayOut}`,
  );
}

/** A column such as `store_id` repeats, and may well be a feature. */
function isId(name: string, column: Column): boolean {
  return ID_NAMES.some((pattern) => pattern.test(name)) && countCells(column).size > 0.9 * column.numbers.length;
}

function isText(column: Column): boolean {
  return inferKind(column) === "categorical" && column.texts.some((text) => Number.isNaN(numberOfText(text)));
}

function listed(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  return (
    names
      .slice(0, MOST_LISTED)
      .map((name) => `"${name}"`)
      .join(", ") + more
  );
}
