import type { AuditRecord } from "../../src/audit/report.js";
import type { ModelBody } from "../http/api.js";
import type { AuditBrief, ModelCard } from "./bodies.js";
import type { History } from "./history.js";

export const RECENT_WINDOWS = 40;

/** `recent` holds the sequences of the model's latest windows. */
export function cardOf(model: ModelBody, history: History, recent: readonly number[], audit?: AuditRecord): ModelCard {
  const heads = recent.flatMap((sequence) => history.head(sequence) ?? []);
  const latest = heads.at(-1);
  return {
    ...model,
    features: latest ? history.columns(latest.reference).filter(({ output }) => !output).length : 0,
    recent: heads.map(({ endMs, count, driftedFeatures, performance: { accuracy, estimated, mae } }) => ({
      endMs,
      events: count,
      drifted: driftedFeatures,
      accuracy,
      estimated,
      mae,
    })),
    audit: audit ? briefOf(audit) : null,
  };
}

export function briefOf({ id, model, version, baselineVersion, state, requestedAt, report }: AuditRecord): AuditBrief {
  const [verdict = null, summary = null] = [report?.verdict, report?.summary];
  return { id, model, version, baselineVersion, state, requestedAt, verdict, summary };
}
