import type { MissingValues } from "./cell-text.js";
import { type Column, gatherColumn, NOT_TEXT } from "./column.js";
import { type ColumnBatch, type Columns, rowRange } from "./column-batch.js";

/** As in a table, a name matches in any letter case unless a feature has just that name, and covers what is nested in it. */
export function withoutFeatures(batch: ColumnBatch, ignored: readonly string[]): ColumnBatch {
  const names = ignored.flatMap((given) => {
    if (batch.features.has(given)) return [given];
    const path = `${given.toLowerCase()}.`;
    return [...batch.features.keys()].filter((name) => `${name.toLowerCase()}.`.startsWith(path));
  });
  if (names.length === 0) return batch;
  return { ...batch, features: new Map([...batch.features].filter(([name]) => !names.includes(name))) };
}

/** The batch as it would have been decoded with these missing values. Columns without any stay as they are. */
export function withMissing(batch: ColumnBatch, missing: MissingValues): ColumnBatch {
  const blank = (column: Column): Column => {
    const isText = column.texts.map((text) => missing.has(text));
    if (!isText.includes(true) && !missing.numbers.some((sentinel) => column.numbers.includes(sentinel))) return column;
    const numbers = column.numbers.map((value) => (missing.numbers.includes(value) ? NaN : value));
    const codes = column.codes?.map((code) => (isText[code] ? NOT_TEXT : code)) ?? null;
    return gatherColumn([{ column: { ...column, numbers, codes }, rows: rowRange(0, batch.length) }]);
  };
  const blanked = (columns: Columns): Columns => new Map([...columns].map(([name, column]) => [name, blank(column)]));
  return {
    ...batch,
    features: blanked(batch.features),
    attributes: blanked(batch.attributes),
    outputs: blanked(batch.outputs),
  };
}
