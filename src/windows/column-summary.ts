import { type Column, countCells } from "../events/column.js";
import type { ColumnProfile } from "../profile/column-profile.js";
import { addFaults, countFaults, type Faults, NO_FAULTS } from "../profile/faults.js";
import { BinCounts } from "../sketches/bin-counts.js";
import { CategoryCounts, type CategoryCountsState } from "../sketches/category-counts.js";
import type { Centroids } from "../sketches/centroids.js";
import { QuantileSketch } from "../sketches/quantile-sketch.js";
import { sortedFinite } from "../stats/descriptive.js";

export interface ColumnSummaryState {
  readonly bins: Float64Array;
  readonly faults: Faults;
  readonly quantiles: Centroids;
  readonly categories: CategoryCountsState;
}

/** One feature or output in one window. `quantiles` stays empty for a categorical one, `categories` for a numeric one. */
export class ColumnSummary {
  constructor(
    readonly profile: ColumnProfile,
    readonly bins = new BinCounts(profile.counts.length),
    public faults = NO_FAULTS,
    readonly quantiles = new QuantileSketch(),
    readonly categories = new CategoryCounts(),
  ) {}

  static fromState(profile: ColumnProfile, { bins, faults, quantiles, categories }: ColumnSummaryState): ColumnSummary {
    return new ColumnSummary(
      profile,
      BinCounts.fromState(bins),
      faults,
      QuantileSketch.fromState(quantiles),
      CategoryCounts.fromState(categories),
    );
  }

  get name(): string {
    return this.profile.schema.name;
  }

  get isNumeric(): boolean {
    return this.profile.schema.kind === "numeric";
  }

  add(column: Column | undefined, encoded: Float64Array): void {
    this.faults = addFaults(this.faults, countFaults(column, encoded));
    if (column === undefined) return;
    if (this.isNumeric) {
      const sorted = sortedFinite(encoded);
      this.bins.addSorted(sorted, this.profile.edges);
      this.quantiles.addSorted(sorted);
    } else {
      this.bins.add(encoded);
      this.categories.add(countCells(column));
    }
  }

  merge(other: ColumnSummary): void {
    this.faults = addFaults(this.faults, other.faults);
    this.bins.merge(other.bins);
    this.quantiles.merge(other.quantiles);
    this.categories.merge(other.categories);
  }

  toState(): ColumnSummaryState {
    const { bins, faults, quantiles, categories } = this;
    return { bins: bins.toState(), faults, quantiles: quantiles.toState(), categories: categories.toState() };
  }
}
