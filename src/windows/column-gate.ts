import { cellAt, type Column } from "../events/column.js";
import { type ColumnBatch, type Columns, LABEL, PREDICTION, SCORE } from "../events/column-batch.js";
import { LIMITS } from "../events/limits.js";
import type { ReferenceProfile } from "../profile/reference-profile.js";

/** How many features that the reference lacks a window keeps: enough to name them and to audit a model that needs them. */
const MOST_NEW_COLUMNS = 256;

type Field = "features" | "attributes" | "outputs";

/** Caps the column names of rows that will be joined, so that events which each bring new names cannot fill memory. */
export class ColumnGate {
  /** How many values it has turned away. */
  dropped = 0;

  private constructor(
    private readonly names: Record<Field, Set<string>>,
    private readonly most: Record<Field, number>,
  ) {}

  /** For rows that a profile has yet to be learned from. */
  static open(): ColumnGate {
    return new ColumnGate(
      { features: new Set(), attributes: new Set(), outputs: new Set([SCORE, PREDICTION, LABEL]) },
      { features: LIMITS.features, attributes: LIMITS.attributes, outputs: LIMITS.classes + 3 },
    );
  }

  static around(profile: ReferenceProfile): ColumnGate {
    const gate = ColumnGate.open();
    for (const { schema } of profile.features) gate.names.features.add(schema.name);
    for (const { schema } of profile.outputs) gate.names.outputs.add(schema.name);
    for (const name of profile.outcome.groups.names ?? []) gate.names.attributes.add(name);
    gate.most.features = profile.features.length + MOST_NEW_COLUMNS;
    return gate;
  }

  /** The batch without the columns that there is no room for. */
  admit(batch: ColumnBatch): ColumnBatch {
    const admitted = (field: Field): Columns => {
      const names = this.names[field];
      let all = true;
      for (const [name, column] of batch[field]) {
        if (names.size < this.most[field]) names.add(name);
        else if (!names.has(name)) [all, this.dropped] = [false, this.dropped + countValues(column)];
      }
      return all ? batch[field] : new Map([...batch[field]].filter(([name]) => names.has(name)));
    };
    return {
      ...batch,
      features: admitted("features"),
      attributes: admitted("attributes"),
      outputs: admitted("outputs"),
    };
  }
}

function countValues(column: Column): number {
  let values = 0;
  for (let row = 0; row < column.numbers.length; row++) if (cellAt(column, row) !== null) values++;
  return values;
}
