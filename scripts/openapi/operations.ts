// Every route of the agent, a row each. After a change here or to a body's type, run npm run openapi.
import { z } from "zod";
import { newAudit } from "../../connectors/http/audit-routes.js";
import * as queries from "../../connectors/http/dashboard-queries.js";
import { newSilence, notificationListing } from "../../connectors/http/delivery-routes.js";
import { listing, timeSchema } from "../../connectors/http/state-routes.js";
import type { Bodies } from "./bodies.js";

export interface Operation {
  readonly id: string;
  readonly summary: string;
  /** A JSON body by name, or the media type of any other. */
  readonly answer: keyof Bodies | `${string}/${string}`;
  readonly status?: number;
  readonly query?: z.ZodObject;
  readonly body?: z.ZodType | "events";
  /** Besides those that any route may give. */
  readonly errors?: Readonly<Record<number, string>>;
  readonly isPublic?: true;
}

const period = z.strictObject({ from: timeSchema, to: timeSchema });
const NO_MODEL = { 404: "No model has that name." };

const view = (id: string, summary: string, answer: keyof Bodies, query?: z.ZodObject): Operation => ({
  id,
  summary,
  answer,
  ...(query && { query, errors: { 404: "What the query names does not exist." } }),
});

// prettier-ignore
export const OPERATIONS: Readonly<Record<`${"GET" | "POST" | "DELETE"} /${string}`, Operation>> = {
  "POST /v1/events": { id: "postEvents", summary: "Stores predictions, labels and model updates", answer: "EventsBody", body: "events", errors: { 413: "Too large; nothing was stored.", 415: "An encoding other than gzip.", 503: "Send it again." } },
  "GET /v1/status": { id: "getStatus", summary: "Counts of events, and the lag", answer: "StatusBody" },
  "GET /v1/rejected": { id: "listRejected", summary: "The latest rejected events, with reasons", answer: "RejectedBody", query: listing },

  "GET /v1/models": { id: "listModels", summary: "The models and their references", answer: "ModelsBody" },
  "GET /v1/models/{name}/windows": { id: "listWindows", summary: "A model's window reports", answer: "WindowsBody", query: listing.extend(period.partial().shape), errors: NO_MODEL },
  "GET /v1/models/{name}/reference": { id: "getReference", summary: "A model's reference", answer: "ReferenceReport", errors: { 404: "No model has that name, or it is warming up." } },
  "POST /v1/models/{name}/reference": { id: "pinReference", summary: "Pins a period as the reference", answer: "ModelBody", body: period, errors: NO_MODEL },

  "GET /v1/alerts": { id: "listAlerts", summary: "Open alerts, and the latest resolved", answer: "AlertsBody", query: listing },
  "GET /v1/silences": { id: "listSilences", summary: "The silences in force", answer: "SilencesBody" },
  "POST /v1/silences": { id: "addSilence", summary: "Silences alerts until a time, or for a duration", answer: "Silence", status: 201, body: newSilence },
  "DELETE /v1/silences/{id}": { id: "endSilence", summary: "Ends a silence", answer: "Silence", errors: { 404: "No silence in force has that id.", 409: "It is in the configuration file." } },
  "GET /v1/notifications": { id: "listNotifications", summary: "Who was told what, and why", answer: "NotificationsBody", query: notificationListing },

  "GET /v1/audits": { id: "listAudits", summary: "The latest audits", answer: "AuditsBody", query: listing },
  "POST /v1/audits": { id: "requestAudit", summary: "Queues an audit", answer: "AuditBody", status: 202, body: newAudit, errors: { 503: "The queue is full." } },
  "GET /v1/audits/{id}": { id: "getAudit", summary: "One audit, with its report once it is done", answer: "AuditBody", errors: { 404: "No audit that is kept has that id." } },

  "GET /v1/dashboard/overview": view("viewOverview", "Each model's health, and the open alerts", "OverviewBody"),
  "GET /v1/dashboard/timeline": view("viewTimeline", "Traffic, versions and performance over time", "TimelineBody", queries.rangeQuery),
  "GET /v1/dashboard/drift": view("viewDrift", "Drift by column over time", "DriftBody", queries.driftQuery),
  "GET /v1/dashboard/column": view("viewColumn", "One column against its reference", "ColumnBody", queries.columnQuery),
  "GET /v1/dashboard/attributions": view("viewAttributions", "ExCIR and MCIR over time", "AttributionsBody", queries.attributionsQuery),
  "GET /v1/dashboard/fairness": view("viewFairness", "Groups against the limits", "FairnessBody", queries.fairnessQuery),
  "GET /v1/dashboard/incidents": view("viewIncidents", "A model's alerts", "IncidentsBody", queries.modelQuery),
  "GET /v1/dashboard/incident": view("viewIncident", "One alert, with its history and evidence", "IncidentBody", queries.incidentQuery),
  "GET /v1/dashboard/audits": view("viewAudits", "The latest audits' verdicts", "AuditBriefsBody"),

  "POST /v1/reload": { id: "reload", summary: "Reads the configuration file again", answer: "ReloadBody" },
  "GET /v1/openapi.json": { id: "getOpenApi", summary: "This document", answer: "application/json" },
  "GET /metrics": { id: "getMetrics", summary: "Prometheus text", answer: "text/plain" },
  "GET /healthz": { id: "probeLiveness", summary: "Whether the process answers", answer: "ProbeBody", isPublic: true },
  "GET /readyz": { id: "probeReadiness", summary: "Whether its sources are being read", answer: "ProbeBody", isPublic: true, errors: { 503: "They are not." } },
  "GET /": { id: "getPage", summary: "The dashboard", answer: "text/html", isPublic: true },
  "GET /assets/{file}": { id: "getAsset", summary: "A file of the dashboard", answer: "*/*", isPublic: true, errors: { 404: "There is no such file." } },
};
