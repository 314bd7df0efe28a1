import type { PinnedChoices } from "../profile.js";
import type { McirAttribution, Reliability } from "../report.js";
import { scoredRows, sliceRows, type WindowView } from "../rows.js";
import type { AttributionSummary } from "../summary.js";
import { columnCorrelation } from "./columns.js";
import { followersOf } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { encodeSample } from "./encode.js";
import { estimateOf, guarded, NO_DATA } from "./guard.js";
import { knnInformation } from "./knn.js";
import type { Information, Twin } from "./link.js";
import { columnSum, type Moments, momentsOfRows, outputOf } from "./moments.js";
import { plugInInformation } from "./plug-in.js";
import { reliabilityOf } from "./reliability.js";
import { type EncodedSample, tripleOf } from "./triple.js";

/** A frozen map is flat beyond its knots, so it stops ranking a column that has moved this far. */
const LARGEST_OUTSIDE_SHARE = 0.1;
const RELIABILITY_ROWS = 2048;

/** One window's MCIR: from the streamed moments where they serve, else from the row sample. */
export class WindowMcir {
  private readonly copula: Information[];
  private readonly samples = new Map<number, EncodedSample>();
  /** By variable. */
  private readonly moved: boolean[];
  private reranked: Moments | undefined;

  constructor(
    private readonly profile: PinnedChoices,
    private readonly summary: AttributionSummary,
    private readonly view: WindowView,
  ) {
    this.moved = summary.moments.shapes
      .slice(0, -1)
      .map((_, variable) => summary.outside(variable) > LARGEST_OUTSIDE_SHARE * this.presentRows(variable));
    this.copula = profile.links.map(({ conditioning }, feature) =>
      copulaInformation(this.momentsFor(this.variablesBehind(feature)), feature, conditioning),
    );
  }

  features(): McirAttribution[] {
    const { features, links } = this.profile;
    const namesOf = (indices: readonly number[]): string[] => indices.map((index) => features[index].name);
    const followers = followersOf(links);
    return links.map(({ conditioning, twin, estimator, rowsPerDraw }, feature) => {
      const information = this.presentRows(feature) === 0 ? null : this.informationOf(feature);
      return {
        ...(information === null ? NO_DATA : guarded(information, rowsPerDraw, features.length)),
        estimator,
        conditioning: namesOf(conditioning),
        twins: namesOf(followers[feature]),
        sampled: estimator !== "copula" || this.anyMoved(this.variablesBehind(feature)),
        ...(estimator !== "copula" && { copula: estimateOf(this.copula[feature], rowsPerDraw) }),
        ...(twin && { leader: { name: features[twin.leader].name, ...this.closenessOf(feature, twin) } }),
      };
    });
  }

  reliability(): Reliability | null {
    const { links, settings } = this.profile;
    return reliabilityOf(links, this.copula, () => this.sample(RELIABILITY_ROWS), settings.reliabilityResamples);
  }

  private informationOf(feature: number): Information {
    const { estimator, conditioning, nullSpread } = this.profile.links[feature];
    switch (estimator) {
      case "copula":
        return this.copula[feature];
      case "knn":
        return knnInformation(tripleOf(this.sample(this.profile.settings.knnRows), feature, conditioning), nullSpread);
      case "plugin":
        return plugInInformation(tripleOf(this.sample(Infinity), feature, conditioning));
    }
  }

  private closenessOf(feature: number, { leader, columns }: Twin): { correlation: number | null; rows: number } {
    const moments = this.momentsFor([feature, leader]);
    const { rows } = moments;
    return {
      correlation: rows < 2 ? null : columnCorrelation(moments, [feature, columns[0]], [leader, columns[1]]),
      rows,
    };
  }

  private variablesBehind(feature: number): number[] {
    return [feature, ...this.profile.links[feature].conditioning, outputOf(this.summary.moments)];
  }

  private anyMoved(variables: readonly number[]): boolean {
    return variables.some((variable) => this.moved[variable]);
  }

  private momentsFor(variables: readonly number[]): Moments {
    if (!this.anyMoved(variables)) return this.summary.moments;
    const sample = this.sample(Infinity);
    return (this.reranked ??= momentsOfRows(sample.shapes, sample.rows, sample.variables));
  }

  /** The first rows of the sample, with the columns that have moved ranked afresh. */
  private sample(rows: number): EncodedSample {
    let sample = this.samples.get(rows);
    if (sample === undefined) {
      const first = sliceRows(scoredRows(this.view.sample()), 0, rows);
      const [frozen, refitted] = [
        encodeSample(this.profile, first, "frozen"),
        encodeSample(this.profile, first, "refitted"),
      ];
      sample = { ...frozen, variables: (index) => (this.moved[index] ? refitted : frozen).variables(index) };
      this.samples.set(rows, sample);
    }
    return sample;
  }

  private presentRows(variable: number): number {
    const { moments } = this.summary;
    return moments.rows - columnSum(moments, variable, moments.shapes[variable].width - 1);
  }
}
