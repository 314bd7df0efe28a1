import { type AttributionState, AttributionSummary } from "../attribution/index.js";
import { mapCells } from "../events/column.js";
import type { ColumnBatch } from "../events/column-batch.js";
import { OutcomeSummary, type OutcomeSummaryState } from "../outcomes/outcome-summary.js";
import { readOutcomes } from "../outcomes/read-outcomes.js";
import { encodeRows, type ReferenceProfile, sampleCapacity } from "../profile/reference-profile.js";
import { encodeColumn } from "../profile/schema.js";
import { CategoryCounts, type CategoryCountsState } from "../sketches/category-counts.js";
import { RowSample, type RowSampleState } from "../sketches/row-sample.js";
import type { Sketch } from "../sketches/sketch.js";
import { momentsOf } from "../stats/moments.js";
import { ColumnSummary, type ColumnSummaryState } from "./column-summary.js";

export interface WindowSummaryState {
  /** The id of the profile it was made with. */
  readonly reference: string;
  readonly count: number;
  readonly firstTimeMs: number;
  readonly lastTimeMs: number;
  readonly features: readonly ColumnSummaryState[];
  readonly outputs: readonly ColumnSummaryState[];
  readonly newColumns: CategoryCountsState;
  readonly outcomes: OutcomeSummaryState;
  readonly attribution: AttributionState | null;
  readonly sample: RowSampleState;
}

/** The one mergeable value: partitions, longer periods and replicas are all merges of it. */
export class WindowSummary implements Sketch<ColumnBatch, WindowSummaryState> {
  count: number;
  /** Infinite while no row has a time. */
  firstTimeMs: number;
  lastTimeMs: number;
  readonly features: readonly ColumnSummary[];
  readonly outputs: readonly ColumnSummary[];
  /** Features that the reference lacks, with how many rows had a value. */
  readonly newColumns: CategoryCounts;
  readonly outcomes: OutcomeSummary;
  readonly attribution: AttributionSummary | null;
  readonly sample: RowSample;

  constructor(
    readonly profile: ReferenceProfile,
    state?: WindowSummaryState,
  ) {
    if (state !== undefined) this.requireReference(state.reference);
    const columns = (field: "features" | "outputs"): ColumnSummary[] =>
      profile[field].map((column, index) =>
        state ? ColumnSummary.fromState(column, state[field][index]) : new ColumnSummary(column),
      );
    this.count = state?.count ?? 0;
    this.firstTimeMs = state?.firstTimeMs ?? Infinity;
    this.lastTimeMs = state?.lastTimeMs ?? -Infinity;
    this.features = columns("features");
    this.outputs = columns("outputs");
    this.newColumns = state ? CategoryCounts.fromState(state.newColumns) : new CategoryCounts();
    this.outcomes = state ? OutcomeSummary.fromState(state.outcomes) : new OutcomeSummary();
    this.attribution =
      profile.attribution &&
      (state?.attribution
        ? AttributionSummary.fromState(profile.attribution, state.attribution)
        : new AttributionSummary(profile.attribution));
    this.sample = state ? RowSample.fromState(state.sample) : new RowSample(sampleCapacity(profile.features.length));
  }

  add(batch: ColumnBatch): void {
    const outcomes = readOutcomes(this.profile.outcome.rule, batch);
    const encoded = encodeRows(this.profile, batch, outcomes);
    this.count += batch.length;
    for (const time of batch.times) {
      if (time < this.firstTimeMs) this.firstTimeMs = time;
      if (time > this.lastTimeMs) this.lastTimeMs = time;
    }
    const unknown = new Map(batch.features);
    this.features.forEach((column, index) => {
      column.add(batch.features.get(column.name), encoded.features[index]);
      unknown.delete(column.name);
    });
    this.newColumns.add([...unknown].map(([name, column]) => [name, momentsOf(mapCells(column, () => 1)).count]));
    for (const output of this.outputs) {
      const column = batch.outputs.get(output.name);
      output.add(column, encodeColumn(output.profile.schema, column, batch.length));
    }
    this.outcomes.addPredictions(this.profile.outcome, batch, outcomes);
    this.attribution?.add(encoded);
    this.sample.add(batch);
  }

  merge(other: WindowSummary): void {
    this.requireReference(other.profile.id);
    this.count += other.count;
    this.firstTimeMs = Math.min(this.firstTimeMs, other.firstTimeMs);
    this.lastTimeMs = Math.max(this.lastTimeMs, other.lastTimeMs);
    this.features.forEach((column, index) => column.merge(other.features[index]));
    this.outputs.forEach((column, index) => column.merge(other.outputs[index]));
    this.newColumns.merge(other.newColumns);
    this.outcomes.merge(other.outcomes);
    if (other.attribution !== null) this.attribution?.merge(other.attribution);
    this.sample.merge(other.sample);
  }

  toState(): WindowSummaryState {
    return {
      reference: this.profile.id,
      count: this.count,
      firstTimeMs: this.firstTimeMs,
      lastTimeMs: this.lastTimeMs,
      features: this.features.map((column) => column.toState()),
      outputs: this.outputs.map((column) => column.toState()),
      newColumns: this.newColumns.toState(),
      outcomes: this.outcomes.toState(),
      attribution: this.attribution?.toState() ?? null,
      sample: this.sample.toState(),
    };
  }

  private requireReference(id: string): void {
    if (id !== this.profile.id)
      throw new RangeError(`A summary made with reference ${id} does not fit reference ${this.profile.id}.`);
  }
}
