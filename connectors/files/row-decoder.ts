// From the rows of a table to column batches.
import { BatchBuilder } from "../../src/events/batch-builder.js";
import { MissingValues, readCell } from "../../src/events/cell-text.js";
import { DEFAULT_MODEL, DEFAULT_VERSION, LABEL, PREDICTION, SCORE } from "../../src/events/column-batch.js";
import type { ColumnBatch } from "../../src/events/column-batch.js";
import type { ColumnBuilder } from "../../src/events/column-builder.js";
import type { Rejection } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import type { ColumnSettings } from "./columns.js";
import { rejectLine } from "./lines.js";
import { isNumberLike, meansNoNumber, NumberReader } from "./numbers.js";
import { assignRoles, type NamedColumn, type Roles } from "./roles.js";
import { type RawCell, type Row, type Table, tidy } from "./table.js";
import { TimeReader } from "./times.js";

export const FILE_PARTITION = "file";

/** A column that is copied into the batch. */
interface Field extends NamedColumn {
  readonly group: "features" | "attributes" | "outputs";
  /** Most of its first values are text, so what looks like a number or a gap may be a category. */
  readonly isText: boolean;
}

interface OpenBatch {
  readonly builder: BatchBuilder;
  /** One for each field. */
  readonly columns: ColumnBuilder[];
}

export class RowDecoder {
  private readonly missing: MissingValues;
  private readonly numbers: NumberReader;
  private readonly times: TimeReader;
  private readonly open = new Map<string, OpenBatch>();
  private readonly textColumns: readonly boolean[];
  private roles: Roles;
  private fields: Field[];
  private width: number;

  constructor(
    private readonly table: Table,
    private readonly settings: ColumnSettings,
  ) {
    this.missing = new MissingValues(settings.missing);
    this.numbers = new NumberReader(settings.decimal, table.delimiter === ";" ? undefined : "point");
    this.width = table.names.length;
    this.textColumns = table.names.map((_, index) => this.isMostlyText(index));
    this.roles = assignRoles(table.names, settings);
    this.fields = this.listFields();
    this.times = new TimeReader(
      settings,
      table.sample.map((row) => this.textOf(row, this.roles.time) ?? ""),
    );
    const numeric = this.fields.filter((field) => !field.isText);
    for (const { line, cells } of table.sample) {
      for (const { index } of numeric) {
        const cell = cells[index];
        if (typeof cell === "string") this.numbers.learn(cell, line.number);
      }
    }
  }

  /** Adds the row to the open batch of its model version, or returns why it cannot be added. */
  add(row: Row): Rejection | null {
    const { line, cells } = row;
    if (cells.length > this.width) this.widen(cells.length);
    const { roles, fields } = this;
    const timeText = this.textOf(row, roles.time);
    const time = timeText === null || timeText === "NaT" ? null : this.times.read(timeText, line.number);
    if (Number.isNaN(time)) {
      const detail = `"${roles.time?.name}" is not a time. Write it like 2026-03-04T10:15:00Z, or check --date-order.`;
      return rejectLine(line, "invalid", detail);
    }
    if (roles.score && !this.isScore(cells[roles.score.index], line.number)) {
      const detail = `"${roles.score.name}" is not a finite number. For classes use --prediction; for gaps, --missing.`;
      return rejectLine(line, "invalid", detail);
    }
    const id = this.textOf(row, roles.id);
    const model = this.textOf(row, roles.model) ?? DEFAULT_MODEL;
    const version = this.textOf(row, roles.version) ?? DEFAULT_VERSION;
    if (Math.max(id?.length ?? 0, model.length, version.length) > LIMITS.nameLength) {
      return rejectLine(line, "limit", `The id, model or version is longer than ${LIMITS.nameLength} characters.`);
    }
    const { builder, columns } = this.batchFor(model, version);
    const at = builder.addRow(line.number, time ?? NaN, id);
    for (let i = 0; i < fields.length; i++) {
      const cell = cells[fields[i].index];
      if (typeof cell !== "string") columns[i].set(at, cell);
      else {
        const value = this.numbers.quick(cell);
        if (Number.isNaN(value)) columns[i].set(at, this.readSlowly(cell, fields[i].isText, line.number));
        else columns[i].setNumber(at, value);
      }
    }
    return null;
  }

  /** Hands over the rows added since the last call. */
  take(): ColumnBatch[] {
    const batches = [...this.open.values()].map(({ builder }) => builder.build());
    this.open.clear();
    return batches;
  }

  private readSlowly(cell: string, isText: boolean, line: number): number | string | null {
    const text = tidy(cell);
    if (this.missing.has(text) || (!isText && meansNoNumber(text))) return null;
    const value = isText ? this.numbers.readAmongText(text) : this.numbers.read(text, line);
    return Number.isNaN(value) ? text : value;
  }

  private isScore(cell: RawCell, line: number): boolean {
    if (typeof cell === "string" && !Number.isNaN(this.numbers.quick(cell))) return true;
    let value = typeof cell === "string" ? this.readSlowly(cell, false, line) : cell;
    if (typeof value === "string") value = readCell(value, this.missing);
    return typeof value === "number" ? Math.abs(value) !== Infinity : value === null || value === undefined;
  }

  private textOf({ cells }: Row, column: NamedColumn | undefined): string | null {
    if (column === undefined) return null;
    const text = tidy(String(cells[column.index] ?? ""));
    return this.missing.has(text) ? null : text;
  }

  private isMostlyText(index: number): boolean {
    let [numbers, words, gaps] = [0, 0, 0];
    for (const { cells } of this.table.sample) {
      const text = String(cells[index] ?? "").trim();
      if (this.missing.has(text)) continue;
      if (!Number.isNaN(this.numbers.quick(text)) || isNumberLike(text)) numbers++;
      else if (meansNoNumber(text)) gaps++;
      else words++;
    }
    return numbers > 0 ? words > numbers : words + gaps > 0;
  }

  private listFields(): Field[] {
    const { features, attributes, score, prediction, label } = this.roles;
    const field = (group: Field["group"], { name, index }: NamedColumn): Field => ({
      name,
      index,
      group,
      isText: index !== score?.index && (this.textColumns[index] ?? true),
    });
    const outputs = Object.entries({ [SCORE]: score, [PREDICTION]: prediction, [LABEL]: label });
    return [
      ...features.map((column) => field("features", column)),
      ...attributes.map((column) => field("attributes", column)),
      ...outputs.flatMap(([name, column]) => (column ? [field("outputs", { name, index: column.index })] : [])),
    ];
  }

  /** JSON lines may bring a new key at any point. */
  private widen(width: number): void {
    this.width = width;
    this.roles = assignRoles(this.table.names.slice(0, width), this.settings);
    this.fields = this.listFields();
    for (const [key, { builder }] of this.open) this.open.set(key, this.withColumns(builder));
  }

  private batchFor(model: string, version: string): OpenBatch {
    // No tidy text holds a NUL.
    const key = version === DEFAULT_VERSION ? model : `${model}\0${version}`;
    let batch = this.open.get(key);
    if (batch === undefined) {
      batch = this.withColumns(new BatchBuilder(model, version, FILE_PARTITION, this.missing));
      this.open.set(key, batch);
    }
    return batch;
  }

  private withColumns(builder: BatchBuilder): OpenBatch {
    return { builder, columns: this.fields.map(({ group, name }) => builder[group].column(name)) };
  }
}
