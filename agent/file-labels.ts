// The late labels in a file that is read without an engine, joined to its rows once all are read.
import type { MissingValues } from "../src/events/cell-text.js";
import { cellAt } from "../src/events/column.js";
import { type ColumnBatch, LABEL } from "../src/events/column-batch.js";
import { ColumnBuilder } from "../src/events/column-builder.js";
import type { LateLabel } from "../src/events/decoded.js";
import { MOST_REFERENCE_ROWS } from "../src/settings/model-settings.js";
import { hashText } from "../src/stats/hash.js";

/** Past `most`, it keeps the labels of the ids with the least hashes, which are the rows that a sample keeps too. */
export class FileLabels {
  private readonly labels = new Map<string, LateLabel>();
  private cutoff = 2 ** 32;
  /** How many rows took a label. */
  joined = 0;

  constructor(
    private readonly missing: MissingValues,
    private readonly most = 4 * MOST_REFERENCE_ROWS,
  ) {}

  get size(): number {
    return this.labels.size;
  }

  add(label: LateLabel): void {
    const key = keyOf(label.model, label.id);
    if (hashText(label.id) >= this.cutoff || this.labels.has(key)) return;
    if (this.labels.set(key, label).size <= this.most) return;
    this.cutoff /= 2;
    for (const [held, { id }] of this.labels) if (hashText(id) >= this.cutoff) this.labels.delete(held);
  }

  /** A row takes its first label, and its own comes before any other. */
  join(rows: ColumnBatch): ColumnBatch {
    const late = rows.ids.map((id) => (id === null ? undefined : this.labels.get(keyOf(rows.model, id))?.label));
    const count = late.filter((label) => label !== undefined).length;
    if (count === 0) return rows;
    this.joined += count;
    const [own, column] = [rows.outputs.get(LABEL), new ColumnBuilder(this.missing)];
    late.forEach((label, row) => column.set(row, (own && cellAt(own, row)) ?? label));
    return { ...rows, outputs: new Map(rows.outputs).set(LABEL, column.build(rows.length)) };
  }
}

function keyOf(model: string, id: string): string {
  return `${model.length}:${model}${id}`;
}
