// What the /v1/dashboard routes answer, and what a report embeds. Fields may be added but never changed.
import type { Alert } from "../../src/alerts/alert.js";
import type { MarkedAlert, Silence } from "../../src/alerts/silence.js";
import type { AuditRecord, Verdict } from "../../src/audit/report.js";
import type { ReferenceColumn } from "../../src/evaluation/reference-report.js";
import type { ColumnReport, FairnessReport, FeatureReport, WindowReport } from "../../src/evaluation/report.js";
import type { Rules } from "../../src/settings/rules.js";
import type { Interval } from "../../src/stats/proportions.js";
import type { ModelBody } from "../http/api.js";
import type { DeliveryRecord } from "../sqlite/delivery-table.js";

/** One figure for each of a body's `buckets`. */
export type Series = readonly (number | null)[];

/** One window, or several that are shown as one. Buckets differ in length. */
export interface Bucket {
  /** Epoch milliseconds; null when events carry no time. */
  readonly startMs: number | null;
  readonly endMs: number | null;
  /** The least and greatest `sequence` among its windows. */
  readonly first: number;
  readonly last: number;
  readonly windows: number;
  readonly events: number;
  readonly versions: readonly string[];
  /** The id of its last window's reference. */
  readonly reference: string;
}

export interface Bucketed {
  readonly format: 1;
  readonly model: string;
  /** "window" when times are absent or overlap, so that only the order of windows can be drawn. */
  readonly axis: "time" | "window";
  readonly buckets: readonly Bucket[];
}

/** The window that a view shows in detail. */
export type ShownWindow = Pick<WindowReport, "sequence" | "version" | "start" | "end" | "count">;

/** Means over windows: measured figures by their labels, the estimate by its events. */
export interface Performance {
  readonly labelled: number;
  readonly accuracy: number | null;
  readonly auc: number | null;
  readonly f1: number | null;
  readonly mae: number | null;
  readonly rmse: number | null;
  readonly estimated: number | null;
  readonly estimatedLow: number | null;
  readonly estimatedHigh: number | null;
}

export interface TimelineBody extends Bucketed {
  readonly task: WindowReport["performance"]["task"] | null;
  readonly features: number;
  readonly outputs: readonly string[];
  /** These two have one entry a bucket. `drifted` counts the features of its worst window. */
  readonly performance: readonly Performance[];
  readonly drifted: Series;
}

export interface DriftRow {
  readonly name: string;
  readonly output: boolean;
  /** The largest share of rows that moved in one of the bucket's windows. */
  readonly effect: Series;
  /** The indexes of the buckets with a window in which it drifted. */
  readonly drifted: readonly number[];
}

export interface DriftBody extends Bucketed {
  /** How many columns match the search, and how many of those drifted in the range. */
  readonly total: number;
  readonly totalDrifted: number;
  readonly rows: readonly DriftRow[];
}

export interface ColumnBody extends Bucketed {
  readonly name: string;
  readonly output: boolean;
  readonly window: ShownWindow | null;
  readonly current: ColumnReport | null;
  /** As it was when `window` was judged. */
  readonly reference: ReferenceColumn | null;
  /** The feature's place by ExCIR strength in that reference, from 1. */
  readonly importance: { readonly rank: number; readonly of: number; readonly strength: number } | null;
  readonly minEffect: number;
  /** `effect` and `missing` are the bucket's largest shares. `bands` are of its window that moved most. */
  readonly effect: Series;
  readonly drifted: readonly number[];
  readonly missing: Series;
  readonly bands: readonly { readonly name: string; readonly values: Series }[];
  /** That window's `sequence`. */
  readonly sequences: Series;
}

export interface AttributionFigures {
  readonly excir: number | null;
  readonly information: number | null;
}

export interface AttributionRow extends AttributionFigures, Pick<FeatureReport, "kind"> {
  readonly name: string;
  readonly significant: boolean;
  readonly twins: readonly string[];
  readonly follows: string | null;
  readonly reference: AttributionFigures | null;
  /** Of each bucket's last window. */
  readonly history: { readonly excir: Series; readonly information: Series };
}

/** Each row's lists follow `groups`. `gap` is between its highest and lowest ExCIR. */
export interface GroupExcir {
  readonly attribute: string;
  readonly groups: readonly { readonly name: string; readonly rows: number }[];
  readonly rows: readonly {
    readonly name: string;
    readonly excir: readonly (number | null)[];
    readonly standardError: readonly (number | null)[];
    readonly gap: number;
  }[];
}

export interface AttributionsBody extends Bucketed {
  readonly window: ShownWindow | null;
  readonly attribution: Pick<NonNullable<WindowReport["attribution"]>, "rows" | "blocks" | "eri"> | null;
  readonly total: number;
  readonly rows: readonly AttributionRow[];
  readonly byGroup: readonly GroupExcir[];
}

export type FairnessFigure = keyof Rules["fairness"];
export type Estimate = { readonly value: number; readonly interval: Interval } | null;

export interface FairnessBody extends Bucketed {
  readonly attributes: readonly string[];
  readonly attribute: string | null;
  readonly window: ShownWindow | null;
  readonly current: FairnessReport | null;
  readonly byGroup: GroupExcir | null;
  readonly limits: Rules["fairness"];
  /** Each bucket's worst window: the one whose interval is furthest towards, or past, the limit. */
  readonly history: Readonly<Record<FairnessFigure, readonly Estimate[]>>;
  /** The `sequence` of each bucket's worst window by impact ratio. */
  readonly sequences: Series;
}

export interface AuditBrief extends Omit<AuditRecord, "report"> {
  readonly verdict: Verdict | null;
  readonly summary: string | null;
}

export interface AuditBriefsBody {
  readonly format: 1;
  readonly audits: readonly AuditBrief[];
}

export interface ModelCard extends ModelBody {
  readonly features: number;
  /** The latest windows, oldest first. */
  readonly recent: readonly (Pick<Bucket, "endMs" | "events"> & {
    readonly drifted: number;
    readonly accuracy: number | null;
    readonly estimated: number | null;
    readonly mae: number | null;
  })[];
  readonly audit: AuditBrief | null;
}

export interface OverviewBody {
  readonly format: 1;
  readonly models: readonly ModelCard[];
  /** Every open one, and the latest that were resolved. */
  readonly alerts: readonly MarkedAlert[];
}

export interface IncidentsBody {
  readonly format: 1;
  readonly alerts: readonly MarkedAlert[];
}

export interface IncidentChange extends Pick<Alert, "subjects" | "summary"> {
  readonly change: "fired" | "widened" | "resolved";
  /** By the agent's clock. */
  readonly at: string | null;
}

export interface Evidence {
  /** The incident's windows and as many before them, as far as they are kept. */
  readonly timeline: TimelineBody;
  readonly impact: { readonly events: number; readonly before: Performance; readonly during: Performance };
  /** The first subjects, then the model's output; each in the incident's window where the first moved most. */
  readonly columns: readonly ColumnBody[];
  readonly dependence: WindowReport["dependence"];
  readonly fairness: FairnessBody | null;
  readonly attributions: AttributionsBody | null;
}

export interface IncidentBody {
  readonly format: 1;
  readonly alert: MarkedAlert;
  readonly history: readonly IncidentChange[];
  readonly notifications: readonly DeliveryRecord[];
  readonly silences: readonly Silence[];
  /** An audit's alert has `audit`, and any other has `evidence`. */
  readonly audit: number | null;
  readonly evidence: Evidence | null;
}
