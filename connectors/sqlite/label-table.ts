// Joins late labels to predictions. Predictions are stored a block at a time, which costs almost nothing, and are
// indexed by id only for models that have had a late label.
import { MissingValues } from "../../src/events/cell-text.js";
import { cellAt } from "../../src/events/column.js";
import {
  type BatchPiece,
  type ColumnBatch,
  gatherRows,
  LABEL,
  rowRange,
  selectRows,
} from "../../src/events/column-batch.js";
import { ColumnBuilder } from "../../src/events/column-builder.js";
import type { LateLabel } from "../../src/events/decoded.js";
import { groupBy } from "../../src/group-by.js";
import type { Joined, LabelStore } from "../../src/pipeline/store.js";
import { decode, encode } from "./codec.js";
import { JoinedLabels } from "./joined-labels.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

type Label = LateLabel["label"];
type Block = Pick<ColumnBatch, "model" | "version" | "ids" | "attributes" | "outputs">;

interface Match {
  readonly block: number;
  readonly row: number;
  readonly label: Label;
}

const MISSING = new MissingValues();

export class LabelTable implements LabelStore {
  readonly joined: JoinedLabels;
  private readonly indexed: Set<string>;
  private held: number;

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    this.joined = new JoinedLabels(sql, retention);
    this.indexed = new Set(sql.all<{ model: string }>("SELECT model FROM labelled_models").map(({ model }) => model));
    this.held = sql.get<{ held: number }>("SELECT total(count) AS held FROM prediction_blocks")?.held ?? 0;
  }

  addPredictions(serial: number, batch: ColumnBatch, nowMs: number): Joined[] {
    const given = batch.outputs.get(LABEL);
    const wanted = rowRange(0, batch.length).filter(
      (row) => batch.ids[row] !== null && (given === undefined || cellAt(given, row) === null),
    );
    if (wanted.length === 0 || this.retention.predictions === 0) return [];
    const { model, version, ids, attributes, outputs } =
      wanted.length === batch.length ? batch : selectRows(batch, wanted);
    const rows = encode({ model, version, ids, attributes, outputs } satisfies Block);
    const block = Number(
      this.sql.run("INSERT INTO prediction_blocks VALUES (NULL, ?, ?, ?, ?, ?)", model, serial, nowMs, ids.length, rows)
        .lastInsertRowid,
    );
    this.held += ids.length;
    if (this.indexed.has(model)) return this.join(this.index(model, block, ids));
    return this.hasWaitingLabels(model) ? this.join(this.startIndexing(model)) : [];
  }

  addLabels(model: string, labels: readonly LateLabel[], nowMs: number): Joined[] {
    if (!this.indexed.has(model)) this.startIndexing(model);
    const matches: Match[] = [];
    for (const { id, label } of labels) {
      const found = this.sql.get<{ block: number; row: number }>(
        "DELETE FROM prediction_ids WHERE model = ? AND id = ? RETURNING block, row",
        model,
        id,
      );
      if (found !== undefined) matches.push({ ...found, label });
      else this.sql.run("INSERT OR IGNORE INTO waiting_labels VALUES (NULL, ?, ?, ?, ?)", model, id, label, nowMs);
    }
    return this.join(matches);
  }

  /** Drops what has waited too long, and the oldest past the cap. */
  expire(nowMs: number): void {
    const { predictions: most, labelWait } = this.retention;
    for (;;) {
      const oldest = this.sql.get<{ block: number; model: string; at_ms: number; count: number }>(
        "SELECT block, model, at_ms, count FROM prediction_blocks ORDER BY block LIMIT 1",
      );
      if (oldest === undefined || (this.held <= most && oldest.at_ms >= nowMs - labelWait)) break;
      const { block, model } = oldest;
      for (const id of this.indexed.has(model) ? this.load(block).rows.ids : []) {
        this.sql.run("DELETE FROM prediction_ids WHERE model = ? AND id = ? AND block = ?", model, id, block);
      }
      this.sql.run("DELETE FROM prediction_blocks WHERE block = ?", block);
      this.held -= oldest.count;
    }
    const newest =
      this.sql.get<{ place: number }>("SELECT coalesce(max(place), 0) AS place FROM waiting_labels")?.place ?? 0;
    const fresh = this.sql.get<{ place: number }>(
      "SELECT place FROM waiting_labels WHERE at_ms >= ? ORDER BY place LIMIT 1",
      nowMs - labelWait,
    );
    this.sql.run("DELETE FROM waiting_labels WHERE place < ?", Math.max(fresh?.place ?? newest + 1, newest - most + 1));
  }

  private hasWaitingLabels(model: string): boolean {
    return this.sql.get("SELECT 1 FROM waiting_labels WHERE model = ? LIMIT 1", model) !== undefined;
  }

  /** A model without predictions is not marked, so that labels with made-up names leave nothing behind. */
  private startIndexing(model: string): Match[] {
    const blocks = this.sql.all<{ block: number }>("SELECT block FROM prediction_blocks WHERE model = ?", model);
    if (blocks.length === 0) return [];
    this.indexed.add(model);
    this.sql.run("INSERT INTO labelled_models VALUES (?)", model);
    return blocks.flatMap(({ block }) => this.index(model, block, this.load(block).rows.ids));
  }

  /** Returns the rows whose labels were already waiting, and indexes the rest. */
  private index(model: string, block: number, ids: ColumnBatch["ids"]): Match[] {
    const anyWaiting = this.hasWaitingLabels(model);
    return ids.flatMap((id, row) => {
      const waiting =
        anyWaiting &&
        this.sql.get<{ label: Label }>(
          "DELETE FROM waiting_labels WHERE model = ? AND id = ? RETURNING label",
          model,
          id,
        );
      if (waiting) return [{ block, row, label: waiting.label }];
      this.sql.run("INSERT OR REPLACE INTO prediction_ids VALUES (?, ?, ?, ?)", model, id, block, row);
      return [];
    });
  }

  private join(matches: readonly Match[]): Joined[] {
    const byWindow = new Map<number, BatchPiece[]>();
    for (const [block, inBlock] of [...groupBy(matches, ({ block }) => block)].sort(([a], [b]) => a - b)) {
      const { serial, rows } = this.load(block);
      const labels = new ColumnBuilder(MISSING);
      for (const { row, label } of inBlock) labels.set(row, label);
      const batch = { ...rows, outputs: new Map(rows.outputs).set(LABEL, labels.build(rows.length)) };
      byWindow.set(serial, [
        ...(byWindow.get(serial) ?? []),
        { batch, rows: Uint32Array.from(inBlock, ({ row }) => row) },
      ]);
    }
    const joined = [...byWindow].map(([serial, pieces]) => ({ serial, rows: gatherRows(pieces) }));
    for (const { rows } of joined) this.joined.add(rows);
    return joined;
  }

  private load(block: number): { serial: number; rows: ColumnBatch } {
    const stored = this.sql.get<{ serial: number; rows: Buffer }>(
      "SELECT serial, rows FROM prediction_blocks WHERE block = ?",
      block,
    );
    if (stored === undefined) throw new Error(`Prediction block ${block} is indexed but not stored.`);
    const rows = decode<Block>(stored.rows);
    const unknown = new Float64Array(rows.ids.length).fill(NaN);
    const placeless = { times: unknown, sampleKeys: unknown, positions: unknown, features: new Map() };
    return { serial: stored.serial, rows: { ...rows, ...placeless, length: rows.ids.length } };
  }
}
