// Which rows can be learned from, and which of them are kept for the audit.
import { classOf } from "../../audit/performance/truth.js";
import { InputError } from "../../errors.js";
import { cellAt, type Column, mapCells } from "../../events/column.js";
import { type Model, UNSCORED } from "../../models/model.js";
import type { Rows } from "../../models/rows.js";
import type { Random } from "../../stats/random.js";

export interface Split {
  /** By row of the table: the index of its class, or NaN. */
  readonly classes: Float64Array;
  readonly trained: readonly number[];
  readonly heldOut: readonly number[];
  readonly notes: readonly string[];
}

const LEAST_ROWS = 20;
/** Past this share of unreadable labels, those that are left may be a skewed few. */
const MOST_UNREADABLE = 0.05;

/** @throws InputError when too little is left to train on. */
export async function splitRows(
  model: Model,
  rows: Rows,
  labels: Column,
  share: number,
  random: Random,
): Promise<Split> {
  const classes = mapCells(labels, (cell) => classOf(cell, model.classes));
  const labelled = [...random.indices(rows.count)].filter((row) => cellAt(labels, row) !== null);
  const readable = labelled.filter((row) => !Number.isNaN(classes[row]));
  if (readable.length < (1 - MOST_UNREADABLE) * labelled.length) {
    throw new InputError(
      `${labelled.length - readable.length} of ${labelled.length} labels are not classes of ${model.name}. ` +
        "Spell them as the model does, or name its classes in audit.encoding.classes.",
    );
  }
  const predicted = (await model.predict(rows)).labels;
  const usable = readable.filter((row) => predicted[row] !== UNSCORED);
  if (usable.length < LEAST_ROWS) {
    throw new InputError(
      `Only ${usable.length} of ${rows.count} rows have a label and can be scored, and training needs ${LEAST_ROWS}. Give it more.`,
    );
  }
  const cut = Math.ceil(share * usable.length);
  const [heldOut, trained] = [usable.slice(0, cut), usable.slice(cut)];
  const present = new Set(trained.map((row) => classes[row]));
  if (present.size < 2) throw new InputError("The rows to train on all have one label. Give rows of every class.");
  const absent = model.classes.length - present.size;
  const notes = [
    ...(usable.length < rows.count
      ? [`${rows.count - usable.length} rows were left out: they have no usable label, or the model cannot score them.`]
      : []),
    ...(absent > 0 ? [`${absent} of the model's classes have no rows to train on, so it may unlearn them.`] : []),
  ];
  return { classes, trained, heldOut, notes };
}
