// Every type that a route answers with. Each becomes a schema of the same name.
import type * as dashboard from "../../connectors/dashboard/bodies.js";
import type * as api from "../../connectors/http/api.js";
import type { Silence } from "../../src/alerts/silence.js";
import type { ReferenceReport } from "../../src/evaluation/reference-report.js";

export interface ErrorBody {
  /** The cause and the way out. */
  readonly error: string;
}

export interface ProbeBody {
  readonly status: "ok" | "ready";
}

export interface Bodies {
  AlertsBody: api.AlertsBody;
  AttributionsBody: dashboard.AttributionsBody;
  AuditBody: api.AuditBody;
  AuditBriefsBody: dashboard.AuditBriefsBody;
  AuditsBody: api.AuditsBody;
  ColumnBody: dashboard.ColumnBody;
  DriftBody: dashboard.DriftBody;
  ErrorBody: ErrorBody;
  EventsBody: api.EventsBody;
  FairnessBody: dashboard.FairnessBody;
  IncidentBody: dashboard.IncidentBody;
  IncidentsBody: dashboard.IncidentsBody;
  ModelBody: api.ModelBody;
  ModelsBody: api.ModelsBody;
  NotificationsBody: api.NotificationsBody;
  OverviewBody: dashboard.OverviewBody;
  ProbeBody: ProbeBody;
  ReferenceReport: ReferenceReport;
  RejectedBody: api.RejectedBody;
  ReloadBody: api.ReloadBody;
  Silence: Silence;
  SilencesBody: api.SilencesBody;
  StatusBody: api.StatusBody;
  TimelineBody: dashboard.TimelineBody;
  WindowsBody: api.WindowsBody;
}
