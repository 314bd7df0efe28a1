import type { Axis } from "./excir/axis.js";
import type { Block } from "./excir/blocks.js";
import type { LevelGroups } from "./levels.js";
import type { Link } from "./mcir/link.js";
import type { NormalScoreMap } from "./mcir/normal-scores.js";
import type { AttributionReport } from "./report.js";
import type { AttributionSettings } from "./settings.js";
import type { Transfer } from "./transfer.js";

export interface NumericCoding {
  readonly kind: "numeric";
  readonly name: string;
  readonly axis: Axis;
  readonly map: NormalScoreMap;
}

export interface CategoricalCoding extends LevelGroups {
  readonly kind: "categorical";
  readonly name: string;
}

export type Coding = NumericCoding | CategoricalCoding;

/** How raw values are read. */
export interface Codings {
  readonly features: readonly Coding[];
  readonly targets: readonly NumericCoding[];
}

/** Everything fixed on the reference so that windows can be merged and compared. */
export interface PinnedChoices extends Codings {
  /** Summaries merge only when theirs are equal. */
  readonly fingerprint: number;
  readonly settings: AttributionSettings;
  readonly weightFeature: number | null;
  readonly blocks: readonly Block[];
  /** One per feature. */
  readonly links: readonly Link[];
  /** The most neighbours a feature is conditioned on. */
  readonly conditioningSize: number;
}

export interface AttributionProfile extends PinnedChoices {
  /** The reference, scored like a window, with bootstrap bands and the trials of lightweight transfer. */
  readonly reference: AttributionReport & { readonly transfer: Transfer };
}
