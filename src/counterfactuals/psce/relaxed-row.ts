// Adam moves freely, and the objective is always taken at the permitted row nearest to where it stands.
import type { Row } from "../../models/rows.js";
import type { CodedFeature, RowCoding } from "../../training/row-coding.js";
import { mayMove, nearestPermitted, type Space } from "../space.js";

export class RelaxedRow {
  /** The permitted row, as of the last {@link settle}. */
  readonly row: Row;
  private readonly free: readonly (CodedFeature & { readonly pace: number })[];

  /**
   * @param moves Adam's own coordinates, all 0 at first: how far each coded column has come.
   * @param coded The coded origin at first, and from then on the coded {@link row}.
   */
  constructor(
    coding: RowCoding,
    private readonly space: Space,
    private readonly origin: Row,
    private readonly moves: Float32Array,
    private readonly coded: Float32Array,
  ) {
    this.row = origin.slice();
    const free = coding.features.filter(({ feature: j }) =>
      space[j].landmarks.some((to) => mayMove(space[j], origin[j], to)),
    );
    // Adam's stride is the same in every column, so a dearer feature is geared down.
    const cheapest = Math.min(...free.map(({ feature }) => space[feature].weight));
    this.free = free.map((own) => ({ ...own, pace: cheapest / space[own.feature].weight }));
  }

  /** A category's slope is what taking it would gain over the one that is held. */
  centre(gradient: Float32Array): void {
    for (const { feature, kind, start, width } of this.free) {
      if (kind === "numeric") continue;
      const held = gradient[start + this.row[feature]];
      for (let k = start; k < start + width; k++) gradient[k] -= held;
    }
  }

  settle(): void {
    for (const own of this.free) {
      if (own.kind === "numeric") this.settleNumber(own, own.pace);
      else this.settleCategory(own, own.pace);
    }
  }

  private settleNumber({ feature, start, centre, spread }: CodedFeature, pace: number): void {
    const [dimension, from] = [this.space[feature], this.origin[feature]];
    const least = dimension.mayFall ? Math.min(dimension.min, from) : from;
    const most = dimension.mayRise ? Math.max(dimension.max, from) : from;
    const wanted = Math.min(most, Math.max(least, from + this.moves[start] * pace * spread));
    this.moves[start] = (wanted - from) / (pace * spread);
    this.row[feature] = nearestPermitted(dimension, from, wanted);
    this.coded[start] = (this.row[feature] - centre) / spread;
  }

  /** The origin's category starts 1 ahead, as in its one-hot code, and none falls further behind than that. */
  private settleCategory({ feature, start, width }: CodedFeature, pace: number): void {
    const [dimension, from] = [this.space[feature], this.origin[feature]];
    const heightOf = (level: number): number => this.moves[start + level] * pace + Number(level === from);
    let best = this.row[feature];
    for (let level = 0; level < width; level++) {
      if (heightOf(level) > heightOf(best) && (level === from || mayMove(dimension, from, level))) best = level;
    }
    const floor = heightOf(best) - 1;
    for (let level = 0; level < width; level++)
      this.moves[start + level] += Math.max(0, floor - heightOf(level)) / pace;
    this.coded[start + this.row[feature]] = 0;
    this.coded[start + best] = 1;
    this.row[feature] = best;
  }
}
