import type { Random } from "../../stats/random.js";
import type { Variables } from "./encode.js";
import { addInto, type MomentLayout, type Moments } from "./moments.js";
import { sliceVariable, type Variable } from "./variable.js";

const GROUPS = 16;

/** Half-samples without replacement. Rows are summed once, in groups, so a resample costs nothing per row. */
export class HalfSamples {
  readonly whole: Moments;
  private readonly groups: Float64Array[] = [];

  /** The rows must be in random order. */
  constructor(
    private readonly layout: MomentLayout,
    rows: number,
    variables: Variables,
  ) {
    const total = new Float64Array(layout.length);
    for (let group = 0; group < GROUPS; group++) {
      const [start, end] = [group, group + 1].map((edge) => Math.floor((edge * rows) / GROUPS));
      const sums = new Float64Array(layout.length);
      const slices = new Array<Variable | undefined>(layout.shapes.length);
      layout.add((index) => (slices[index] ??= sliceVariable(variables(index), start, end)), sums);
      addInto(total, sums);
      this.groups.push(sums);
    }
    this.whole = layout.read(total);
  }

  /** `measure` must not keep the moments it is given. */
  map<Result>(resamples: number, random: Random, measure: (half: Moments) => Result): Result[] {
    const sums = new Float64Array(this.layout.length);
    const half = this.layout.read(sums);
    return Array.from({ length: resamples }, () => {
      sums.fill(0);
      for (const group of random.indices(GROUPS, GROUPS / 2)) addInto(sums, this.groups[group]);
      return measure(half);
    });
  }
}
