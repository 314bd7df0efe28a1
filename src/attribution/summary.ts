import type { EncodedRows } from "../profile/encoded-rows.js";
import type { Sketch } from "../sketches/sketch.js";
import { binColumn } from "./excir/axis.js";
import { addLevels, addNumeric, gridLength, weighOutput } from "./excir/grid.js";
import { groupCodes } from "./levels.js";
import { shapesOf, variablesOf } from "./mcir/encode.js";
import { addInto, MomentLayout, type Moments } from "./mcir/moments.js";
import { memo } from "./memo.js";
import type { PinnedChoices } from "./profile.js";
import { scoredRows } from "./rows.js";

export interface AttributionState {
  readonly fingerprint: number;
  /** Co-moments, values outside the maps, clipped outputs, then the grids. All are sums, so merging is addition. */
  readonly sums: Float64Array;
}

/** A grid takes up to 14 KB. With more than this many, classes are scored on the row sample. */
const MOST_CLASS_GRIDS = 200;

interface Layout {
  readonly moments: MomentLayout;
  readonly outsideAt: number;
  readonly clippedAt: number;
  /** By streamed target, then feature. */
  readonly grids: readonly (readonly (readonly [start: number, end: number])[])[];
  readonly length: number;
}

const layoutOf = memo(({ features, targets, links }: PinnedChoices): Layout => {
  const moments = new MomentLayout(shapesOf(features), links.entries());
  const outsideAt = moments.length;
  const clippedAt = outsideAt + features.length + 1;
  const streamed = (targets.length - 1) * features.length <= MOST_CLASS_GRIDS ? targets : targets.slice(0, 1);
  let length = clippedAt + targets.length;
  const grids = streamed.map(({ axis }) =>
    features.map((feature) => [length, (length += gridLength(feature, axis))] as const),
  );
  return { moments, outsideAt, clippedAt, grids, length };
});

/** What ExCIR and MCIR keep of a stream. The result does not depend on how the rows were split or ordered. */
export class AttributionSummary implements Sketch<EncodedRows, AttributionState> {
  private readonly layout: Layout;
  private readonly sums: Float64Array;
  /** Of the rows that have a headline output. */
  readonly moments: Moments;

  constructor(private readonly profile: PinnedChoices) {
    this.layout = layoutOf(profile);
    this.sums = new Float64Array(this.layout.length);
    this.moments = this.layout.moments.read(this.sums);
  }

  static fromState(profile: PinnedChoices, state: AttributionState): AttributionSummary {
    const summary = new AttributionSummary(profile);
    summary.absorb(state);
    return summary;
  }

  add(rows: EncodedRows): void {
    this.addToGrids(rows);
    this.addToMoments(scoredRows(rows));
  }

  merge(other: AttributionSummary): void {
    this.absorb(other.toState());
  }

  toState(): AttributionState {
    return { fingerprint: this.profile.fingerprint, sums: this.sums };
  }

  /** Null for a class that is not streamed. */
  grid(target: number, feature: number): Float64Array | null {
    const bounds = this.layout.grids.at(target)?.[feature];
    return bounds === undefined ? null : this.sums.subarray(bounds[0], bounds[1]);
  }

  /** How many values of a feature, or of the output after them, fell beyond its normal-score map. */
  outside(variable: number): number {
    return this.sums[this.layout.outsideAt + variable];
  }

  outputClipped(target: number): number {
    return target < this.profile.targets.length ? this.sums[this.layout.clippedAt + target] : 0;
  }

  private absorb({ fingerprint, sums }: AttributionState): void {
    if (fingerprint !== this.profile.fingerprint || sums.length !== this.sums.length) {
      throw new RangeError("Attribution summaries made with different reference profiles cannot be combined.");
    }
    addInto(this.sums, sums);
  }

  private addToGrids(rows: EncodedRows): void {
    const { features, targets, weightFeature } = this.profile;
    const { grids, clippedAt } = this.layout;
    const weights = weightFeature === null ? null : rows.features[weightFeature];
    const outputs = grids.map((_, target) => {
      const { axis } = targets[target];
      const output = weighOutput(axis, binColumn(axis, rows.targets[target]), weights);
      this.sums[clippedAt + target] += output.clipped;
      return output;
    });
    features.forEach((coding, feature) => {
      const gridOf = (target: number): Float64Array => this.sums.subarray(...grids[target][feature]);
      if (coding.kind === "numeric") {
        const binned = binColumn(coding.axis, rows.features[feature]);
        outputs.forEach((output, target) => addNumeric(gridOf(target), binned, output));
      } else {
        const codes = groupCodes(coding, rows.features[feature]);
        outputs.forEach((output, target) => addLevels(gridOf(target), codes, coding.levels.length + 1, output));
      }
    });
  }

  private addToMoments(rows: EncodedRows): void {
    const variables = variablesOf(this.profile, rows, "frozen");
    this.layout.moments.add(variables, this.sums);
    for (let variable = 0; variable <= this.profile.features.length; variable++) {
      this.sums[this.layout.outsideAt + variable] += variables(variable).outside;
    }
  }
}
