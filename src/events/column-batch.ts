import { type Cell, cellAt, type Column, copyRows, gatherColumn, type RowChoice } from "./column.js";

/** The model and version of events that name none. */
export const DEFAULT_MODEL = "default";
export const DEFAULT_VERSION = "";

/** The key in {@link ColumnBatch.outputs} of a single score, or of the positive class's among two. */
export const SCORE = "score";
export const PREDICTION = "prediction";
export const LABEL = "label";
/** Followed by the class name, when there are three or more class scores. */
export const CLASS_SCORE_PREFIX = "score:";

export type Columns = ReadonlyMap<string, Column>;

/** Rows of one model version, column by column. It is what flows through the pipeline, and it is never changed. */
export interface ColumnBatch {
  readonly model: string;
  readonly version: string;
  readonly length: number;
  /** Epoch milliseconds; NaN where unknown. */
  readonly times: Float64Array;
  /** A whole number below 2^32: the hash of the event's id, or of its place in the source. Samples keep the least. */
  readonly sampleKeys: Float64Array;
  /** The Kafka offset or file line of each row, for error messages. */
  readonly positions: Float64Array;
  readonly ids: readonly (string | null)[];
  /** In the order first seen, which is the order a model with one input tensor takes them in. */
  readonly features: Columns;
  readonly attributes: Columns;
  /** Those of {@link SCORE}, the class scores, {@link PREDICTION} and {@link LABEL} that some row has. */
  readonly outputs: Columns;
}

/** Some rows of a batch, in a stated order. */
export interface BatchPiece {
  readonly batch: ColumnBatch;
  readonly rows: RowChoice;
}

/** The indices start … end − 1. */
export function rowRange(start: number, end: number): Uint32Array {
  const rows = new Uint32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

/** Copies one or more pieces, end to end, into a batch that takes its model and version from the first. */
export function gatherRows(pieces: readonly BatchPiece[]): ColumnBatch {
  const length = pieces.reduce((total, piece) => total + piece.rows.length, 0);
  const gatherNumbers = (field: "times" | "sampleKeys" | "positions"): Float64Array => {
    const values = new Float64Array(length);
    let next = 0;
    for (const { batch, rows } of pieces) {
      copyRows(batch[field], rows, values, next);
      next += rows.length;
    }
    return values;
  };
  const gatherColumns = (field: "features" | "attributes" | "outputs"): Columns => {
    const columns = new Map<string, Column>();
    for (const piece of pieces) {
      for (const name of piece.batch[field].keys()) {
        if (columns.has(name)) continue;
        columns.set(name, gatherColumn(pieces.map(({ batch, rows }) => ({ column: batch[field].get(name), rows }))));
      }
    }
    return columns;
  };
  const ids: (string | null)[] = [];
  for (const { batch, rows } of pieces) {
    for (let i = 0; i < rows.length; i++) ids.push(batch.ids["start" in rows ? rows.start + i : rows[i]]);
  }
  return {
    model: pieces[0].batch.model,
    version: pieces[0].batch.version,
    length,
    times: gatherNumbers("times"),
    sampleKeys: gatherNumbers("sampleKeys"),
    positions: gatherNumbers("positions"),
    ids,
    features: gatherColumns("features"),
    attributes: gatherColumns("attributes"),
    outputs: gatherColumns("outputs"),
  };
}

export function selectRows(batch: ColumnBatch, rows: RowChoice): ColumnBatch {
  return gatherRows([{ batch, rows }]);
}

export function sliceRows(batch: ColumnBatch, start: number, end: number): ColumnBatch {
  return start === 0 && end === batch.length ? batch : selectRows(batch, { start, length: end - start });
}

/** Joins one or more batches. */
export function concatBatches(batches: readonly ColumnBatch[]): ColumnBatch {
  if (batches.length === 1) return batches[0];
  return gatherRows(batches.map((batch) => ({ batch, rows: { start: 0, length: batch.length } })));
}

export function cellsOfRow(columns: Columns, row: number): Record<string, Cell> {
  return Object.fromEntries([...columns].map(([name, column]) => [name, cellAt(column, row)]));
}
