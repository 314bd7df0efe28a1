import type { StateStore } from "../../connectors/sqlite/state-store.js";
import type { AgentSnapshot } from "../../connectors/telemetry/metrics.js";
import { markSilenced } from "../../src/alerts/silence.js";
import type { Engine } from "../../src/pipeline/engine.js";
import type { Delivery } from "./delivery.js";

/** What the metrics are read from, at each scrape or push. */
export function snapshotOf(
  { progress, models }: Engine,
  store: StateStore,
  { silences, dispatcher }: Delivery,
  lastReloadSucceeded: boolean,
  damagedDatabases: number,
): AgentSnapshot {
  const inForce = silences.inForce();
  const latest = [...models.values()].flatMap(({ windows }) => windows?.latestReports() ?? []);
  return {
    events: { accepted: progress.accepted, rejected: progress.rejected },
    pairs: { ...progress.pairs, waiting: store.pairs.waiting },
    gaps: progress.gaps,
    evicted: progress.evicted,
    damagedDatabases,
    backlog: progress.backlog,
    windows: latest,
    labelled: latest.map((report) => store.windows.labelled.find(report.model, report.version) ?? report),
    alerts: [...models.values()]
      .flatMap(({ context }) => context.book.open())
      .map((alert) => markSilenced(alert, inForce)),
    audits: store.audits.latestPerModel(),
    queuedAudits: store.audits.queued().length,
    destinations: dispatcher.statuses(),
    silences: inForce.length,
    lastReloadSucceeded,
  };
}
