import type { z } from "zod";
import type { Alert } from "../../src/alerts/alert.js";
import { type MarkedAlert, markSilenced } from "../../src/alerts/silence.js";
import type { ModelStream } from "../../src/pipeline/model-stream.js";
import type { Rules } from "../../src/settings/rules.js";
import { suggest } from "../../src/suggest.js";
import { attributionsView } from "../dashboard/attributions-view.js";
import type { AuditBriefsBody, IncidentBody, IncidentsBody, OverviewBody } from "../dashboard/bodies.js";
import { columnView } from "../dashboard/column-view.js";
import { driftView } from "../dashboard/drift-view.js";
import { evidenceOf } from "../dashboard/evidence.js";
import { fairnessView } from "../dashboard/fairness-view.js";
import { briefOf, cardOf, RECENT_WINDOWS } from "../dashboard/overview.js";
import { mapInTurns, select, type Selection } from "../dashboard/selection.js";
import { timelineView } from "../dashboard/timeline-view.js";
import type { AgentParts } from "./agent-parts.js";
import { addDashboardFiles } from "./dashboard-files.js";
import * as queries from "./dashboard-queries.js";
import { HttpError, readInput, type Server } from "./server.js";
import { describeModel } from "./state-routes.js";

const MOST_RESOLVED = { overview: 20, model: 200 };
const MOST_AUDITS = 30;
const MOST_CHANGES = 50;

/** The page, and the compact answers that it draws. docs/dashboard.md lists them. */
export function addDashboardRoutes(server: Server, { engine, store, silences }: AgentParts): void {
  const { digests } = store.windows;
  const modelNamed = (name: string): ModelStream => {
    const model = engine.models.get(name);
    if (model !== undefined) return model;
    throw new HttpError(404, `No model is named ${JSON.stringify(name)}. ${suggest(name, [...engine.models.keys()])}`);
  };
  const marked = (alerts: readonly Alert[]): MarkedAlert[] => {
    const inForce = silences.inForce();
    return alerts.map((alert) => markSilenced(alert, inForce));
  };
  const addRanged = <Query extends z.output<typeof queries.rangeQuery>>(
    view: string,
    schema: z.ZodType<Query>,
    answer: (selection: Selection, query: Query, rules: Rules) => unknown,
  ): void =>
    void server.get(`/v1/dashboard/${view}`, async (request) => {
      const query = readInput(schema, request.query);
      const { model, from, to, last = Infinity, version } = query;
      const rules = modelNamed(model).context.settings().alerts;
      const fromMs = from ?? (to ?? digests.lastEndMs(model) ?? 0) - last;
      return answer(await select(digests.history(model), { fromMs, toMs: to ?? Infinity, version }), query, rules);
    });

  addDashboardFiles(server);
  addRanged("timeline", queries.rangeQuery, timelineView);
  addRanged("drift", queries.driftQuery, driftView);
  addRanged("column", queries.columnQuery, columnView);
  addRanged("attributions", queries.attributionsQuery, attributionsView);
  addRanged("fairness", queries.fairnessQuery, fairnessView);

  server.get("/v1/dashboard/overview", async (): Promise<OverviewBody> => {
    const audits = new Map(store.audits.latestPerModel().map((audit) => [audit.model, audit]));
    const models = await mapInTurns([...engine.models], ([name, model]) =>
      cardOf(describeModel(model), digests.history(name), digests.latest(name, RECENT_WINDOWS), audits.get(name)),
    );
    return { format: 1, models, alerts: marked(store.alerts.list(MOST_RESOLVED.overview)) };
  });

  server.get("/v1/dashboard/audits", (): AuditBriefsBody => ({
    format: 1,
    audits: store.audits.list(MOST_AUDITS).map(briefOf),
  }));

  server.get("/v1/dashboard/incidents", ({ query }): IncidentsBody => {
    const { name } = modelNamed(readInput(queries.modelQuery, query).model).context;
    return { format: 1, alerts: marked(store.alerts.ofModel(name, MOST_RESOLVED.model)) };
  });

  server.get("/v1/dashboard/incident", async ({ query }): Promise<IncidentBody> => {
    const stored = store.alerts.find(readInput(queries.incidentQuery, query).id);
    if (stored === undefined)
      throw new HttpError(404, "No incident that is kept has that id. One that was never confirmed is not kept.");
    const [alert] = marked([stored]);
    const { model, version, since, kind, id } = alert;
    const rules = modelNamed(model).context.settings().alerts;
    return {
      format: 1,
      alert,
      history: store.alerts
        .changes(id, MOST_CHANGES)
        .map(({ change, at, alert: { subjects, summary } }) => ({ change, at, subjects, summary })),
      notifications: store.deliveries.records({ limit: MOST_CHANGES, alert: id }),
      silences: silences.inForce().filter((silence) => alert.silencedBy.includes(silence.id)),
      audit: kind === "audit" && since !== null ? store.alerts.auditOf(model, version, Date.parse(since)) : null,
      evidence: kind === "audit" ? null : await evidenceOf(digests.history(model), alert, rules),
    };
  });
}
