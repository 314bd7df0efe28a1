// The latest late labels by id. Sampled rows are stored before their labels come, and an audit wants both.
import { MissingValues } from "../../src/events/cell-text.js";
import { type Cell, cellAt } from "../../src/events/column.js";
import { type ColumnBatch, LABEL } from "../../src/events/column-batch.js";
import { ColumnBuilder } from "../../src/events/column-builder.js";
import { decode, encode } from "./codec.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

const MOST_LABELS = 200_000;

type Block = readonly (readonly [id: string | null, label: Cell])[];

/** A block to each join. Its key counts the labels up to its end. */
export class JoinedLabels {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  add({ model, ids, outputs }: ColumnBatch): void {
    const column = outputs.get(LABEL);
    if (column === undefined) return;
    const block: Block = ids.map((id, row) => [id, cellAt(column, row)]);
    const before = this.sql.get<{ labels: number | null }>("SELECT max(labels) AS labels FROM joined_labels")?.labels;
    const labels = (before ?? 0) + block.length;
    this.sql.run("INSERT INTO joined_labels VALUES (?, ?, ?)", labels, model, encode(block));
    this.sql.run(
      "DELETE FROM joined_labels WHERE labels < ?",
      labels - Math.min(MOST_LABELS, this.retention.predictions),
    );
  }

  /** The rows with the labels that have come for them since. */
  fill(rows: ColumnBatch): ColumnBatch {
    const blocks = this.sql.all<{ block: Buffer }>("SELECT block FROM joined_labels WHERE model = ?", rows.model);
    const late = new Map(blocks.flatMap(({ block }) => decode<Block>(block)));
    if (!rows.ids.some((id) => late.has(id))) return rows;
    const given = rows.outputs.get(LABEL);
    const labels = new ColumnBuilder(new MissingValues());
    rows.ids.forEach((id, row) => labels.set(row, (given && cellAt(given, row)) ?? late.get(id) ?? null));
    return { ...rows, outputs: new Map(rows.outputs).set(LABEL, labels.build(rows.length)) };
  }
}
