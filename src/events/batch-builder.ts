import { hashText, mix32 } from "../stats/hash.js";
import type { MissingValues } from "./cell-text.js";
import type { ColumnBatch, Columns } from "./column-batch.js";
import { ColumnBuilder } from "./column-builder.js";

/** Named columns that appear as they are first asked for. */
export class ColumnSetBuilder {
  private readonly builders = new Map<string, ColumnBuilder>();
  private readonly namesByPlace: string[] = [];
  private readonly buildersByPlace: ColumnBuilder[] = [];

  constructor(private readonly missing: MissingValues) {}

  get size(): number {
    return this.builders.size;
  }

  column(name: string): ColumnBuilder {
    let builder = this.builders.get(name);
    if (builder === undefined) this.builders.set(name, (builder = new ColumnBuilder(this.missing)));
    return builder;
  }

  /** The same as {@link column}, and faster when events list their names in the same order. */
  columnAt(place: number, name: string): ColumnBuilder {
    if (this.namesByPlace[place] !== name) {
      this.namesByPlace[place] = name;
      this.buildersByPlace[place] = this.column(name);
    }
    return this.buildersByPlace[place];
  }

  build(length: number): Columns {
    return new Map([...this.builders].map(([name, builder]) => [name, builder.build(length)]));
  }
}

/** Fills one {@link ColumnBatch}: call {@link addRow}, then set that row's cells. */
export class BatchBuilder {
  readonly features: ColumnSetBuilder;
  readonly attributes: ColumnSetBuilder;
  readonly outputs: ColumnSetBuilder;
  private readonly times: number[] = [];
  private readonly sampleKeys: number[] = [];
  private readonly positions: number[] = [];
  private readonly ids: (string | null)[] = [];
  private readonly partitionHash: number;

  constructor(
    readonly model: string,
    readonly version: string,
    partition: string,
    missing: MissingValues,
  ) {
    this.features = new ColumnSetBuilder(missing);
    this.attributes = new ColumnSetBuilder(missing);
    this.outputs = new ColumnSetBuilder(missing);
    this.partitionHash = hashText(partition);
  }

  get length(): number {
    return this.ids.length;
  }

  get cells(): number {
    return this.length * (this.features.size + this.attributes.size + this.outputs.size);
  }

  /**
   * Returns the new row's index. `position` is its offset or line number, `timeMs` is NaN when unknown, and `part`
   * tells apart the rows of one message.
   */
  addRow(position: number, timeMs: number, id: string | null, part = 0): number {
    this.times.push(timeMs);
    this.positions.push(position);
    this.sampleKeys.push(id === null ? mix32((mix32(position) + part) ^ this.partitionHash) : hashText(id));
    return this.ids.push(id) - 1;
  }

  build(): ColumnBatch {
    return {
      model: this.model,
      version: this.version,
      length: this.length,
      times: new Float64Array(this.times),
      sampleKeys: new Float64Array(this.sampleKeys),
      positions: new Float64Array(this.positions),
      ids: this.ids,
      features: this.features.build(this.length),
      attributes: this.attributes.build(this.length),
      outputs: this.outputs.build(this.length),
    };
  }
}
