import type { StateStore } from "../../connectors/sqlite/state-store.js";
import type { AgentSnapshot } from "../../connectors/telemetry/metrics.js";
import type { Engine } from "../../src/pipeline/engine.js";

/** What the metrics are read from, at each scrape or push. */
export function snapshotOf({ progress, models }: Engine, store: StateStore): AgentSnapshot {
  return {
    events: { accepted: progress.accepted, rejected: progress.rejected },
    backlog: progress.backlog,
    windows: [...models.values()].flatMap(({ windows }) => windows?.latestReports() ?? []),
    alerts: [...models.values()].flatMap(({ context }) => context.book.open()),
    audits: store.audits.latestPerModel(),
    queuedAudits: store.audits.queued().length,
  };
}
