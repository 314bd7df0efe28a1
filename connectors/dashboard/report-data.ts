// What an HTML report embeds for its script to draw.
import type { AuditReport } from "../../src/audit/report.js";
import type { ExplainReport } from "../../src/counterfactuals/explain/report.js";
import type { RejectionReason } from "../../src/events/decoded.js";
import type { EventCounts } from "../../src/pipeline/progress.js";
import type { TrainReport } from "../../src/training/report.js";
import type {
  AttributionsBody,
  ColumnBody,
  DriftBody,
  FairnessBody,
  IncidentBody,
  OverviewBody,
  TimelineBody,
} from "./bodies.js";

export interface ReplayedModel {
  readonly timeline: TimelineBody;
  readonly drift: DriftBody;
  readonly attributions: AttributionsBody;
  readonly fairness: readonly FairnessBody[];
  /** Their `buckets` are left empty, being the timeline's. */
  readonly columns: readonly ColumnBody[];
}

export interface ReplayReport {
  readonly kind: "replay";
  readonly events: EventCounts;
  readonly rejected: readonly { readonly line: number; readonly reason: RejectionReason; readonly detail: string }[];
  readonly overview: OverviewBody;
  readonly models: readonly ReplayedModel[];
  readonly incidents: readonly IncidentBody[];
}

export type ReportContent =
  | ReplayReport
  | { readonly kind: "audit"; readonly report: AuditReport }
  | { readonly kind: "explain"; readonly report: ExplainReport }
  | { readonly kind: "train"; readonly report: TrainReport };

export type ReportData = ReportContent & { readonly format: 1; readonly title: string };
