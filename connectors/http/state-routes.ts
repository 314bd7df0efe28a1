import { z } from "zod";
import { markSilenced } from "../../src/alerts/silence.js";
import { type ReferenceReport, reportReference } from "../../src/evaluation/reference-report.js";
import { parseTime } from "../../src/events/time.js";
import type { ModelStream } from "../../src/pipeline/model-stream.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";
import { warmUpEvents } from "../../src/settings/model-settings.js";
import { finiteOrNull } from "../../src/stats/descriptive.js";
import { suggest } from "../../src/suggest.js";
import type { AgentParts } from "./agent-parts.js";
import type { AlertsBody, ModelBody, ModelsBody, RejectedBody, StatusBody, WindowsBody } from "./api.js";
import { HttpError, readInput, type Server } from "./server.js";

const TIME_FIX = "Give an ISO 8601 time, such as 2026-03-04T10:15:00Z, or an epoch number";
export const timeSchema = z
  .union([z.string(), z.number()], { error: TIME_FIX })
  .transform(parseTime)
  .refine(Number.isFinite, TIME_FIX);

export const listing = z.object({ limit: z.coerce.number().int().min(1).max(1000).default(200) });
const windowListing = listing.extend({ from: timeSchema.default(-Infinity), to: timeSchema.default(Infinity) });
const period = z
  .strictObject({ from: timeSchema, to: timeSchema })
  .refine(({ from, to }) => from < to, '"from" must be before "to"');

export function addStateRoutes(
  server: Server,
  { engine, store, silences }: AgentParts,
  pipeline: Pipeline,
  damaged: () => string[],
): void {
  const modelNamed = (name: string): ModelStream => {
    const model = engine.models.get(name);
    if (model !== undefined) return model;
    throw new HttpError(404, `No model is named ${JSON.stringify(name)}. ${suggest(name, [...engine.models.keys()])}`);
  };

  server.get("/v1/status", (): StatusBody => {
    const { progress } = engine;
    const lag = Object.fromEntries(
      [...progress.backlog].map(([partition, messages]) => [partition, finiteOrNull(messages)]),
    );
    const pairs = { ...progress.pairs, waiting: store.pairs.waiting };
    const { gaps, evicted } = progress;
    const rejectedByReason = Object.fromEntries(progress.rejected);
    return { events: progress.counts(), rejectedByReason, pairs, lag, gaps, evicted, damaged: damaged() };
  });

  server.get("/v1/models", (): ModelsBody => ({ models: [...engine.models.values()].map(describeModel) }));

  server.get<{ Params: { name: string } }>("/v1/models/:name/windows", ({ params, query }): WindowsBody => {
    const { limit, from, to } = readInput(windowListing, query);
    return {
      windows: [...store.windows.reports(modelNamed(params.name).context.name, limit, { fromMs: from, toMs: to })],
    };
  });

  server.get<{ Params: { name: string } }>("/v1/models/:name/reference", ({ params }): ReferenceReport => {
    const { windows, context } = modelNamed(params.name);
    if (windows === null) throw new HttpError(404, "The model is still warming up, so it has no reference yet.");
    return reportReference(context.name, windows.profile);
  });

  server.post<{ Params: { name: string } }>(
    "/v1/models/:name/reference",
    async ({ params, body }): Promise<ModelBody> => {
      const model = modelNamed(params.name);
      const { from, to } = readInput(period, body);
      await pipeline.transact(() => engine.pinPeriod(params.name, from, to));
      return describeModel(model);
    },
  );

  server.get("/v1/alerts", ({ query }): AlertsBody => {
    const inForce = silences.inForce();
    return { alerts: store.alerts.list(readInput(listing, query).limit).map((alert) => markSilenced(alert, inForce)) };
  });
  server.get("/v1/rejected", ({ query }): RejectedBody => ({
    rejected: store.deadLetters(readInput(listing, query).limit),
  }));
}

export function describeModel({ context, windows, warmUpCount }: ModelStream): ModelBody {
  const profile = windows?.profile;
  return {
    name: context.name,
    versions: windows?.liveVersions() ?? [],
    windows: windows?.closedCount ?? 0,
    reference: profile ? { id: profile.id, origin: profile.origin, rows: profile.rows } : null,
    warmingUp: profile ? null : { events: warmUpCount, needed: warmUpEvents(context.settings()) },
  };
}
