import type { VNode } from "preact";
import type { IncidentBody } from "../../../connectors/dashboard/bodies.js";
import { ChartContext } from "../charts/time-chart.js";
import { useData, useIsLive } from "../data/source.js";
import { capitalised, moment, versionName } from "../format.js";
import { RepinButton, SilenceButton, SilenceList } from "../parts/actions.js";
import { AlertBadge, Clauses, Sentence, titleOf, useTiming } from "../parts/alerts.js";
import { Await, Card, Heading } from "../parts/layout.js";
import { linkTo } from "../route.js";
import { AuditResult } from "./audit.js";
import { EvidenceCards } from "./evidence.js";
import { Impact } from "./impact.js";

export function IncidentView({ id }: { id: string }): VNode {
  return <Await data={useData("incident", { id })}>{(body) => <Incident {...body} />}</Await>;
}

function Incident(body: IncidentBody): VNode {
  const { alert, evidence, silences, audit } = body;
  const facts = [alert.version && versionName(alert.version), useTiming(alert)].filter(Boolean);
  const note = (
    <>
      <a href={linkTo(["models", alert.model])}>{alert.model}</a> {facts.map((fact) => ` · ${fact}`)}
    </>
  );
  return (
    <ChartContext.Provider value={{ alerts: [alert] }}>
      <Heading title={titleOf(alert)} badge={<AlertBadge alert={alert} />} note={note}>
        {useIsLive() && alert.state !== "resolved" && <Actions {...body} />}
      </Heading>
      {audit === null && (
        <section class={`card lead ${alert.state === "firing" ? "bad" : "quiet"}`} aria-label="What changed">
          <h2>What changed</h2>
          <Clauses text={alert.summary} />
          {evidence && <Impact alert={alert} evidence={evidence} />}
        </section>
      )}
      {silences.length > 0 && (
        <Card title="Silenced">
          <SilenceList silences={silences} />
        </Card>
      )}
      {evidence && <EvidenceCards alert={alert} evidence={evidence} />}
      {audit !== null && <AuditEvidence id={audit} />}
      <History {...body} />
    </ChartContext.Provider>
  );
}

function Actions({ alert, evidence }: IncidentBody): VNode {
  const fromMs = Date.parse(alert.since ?? "");
  const toMs = evidence?.timeline.buckets.at(-1)?.endMs ?? NaN;
  // A new reference cannot end the other kinds, and a silent stream has no period to pin.
  const canPin = alert.kind !== "fairness" && evidence !== null && evidence.impact.events > 0 && fromMs <= toMs;
  return (
    <div class="row">
      {!alert.silenced && <SilenceButton alert={alert} />}
      {canPin && <RepinButton model={alert.model} period={[fromMs, Math.max(toMs, fromMs + 1)]} />}
    </div>
  );
}

function AuditEvidence({ id }: { id: number }): VNode {
  return (
    <Await data={useData("audit", { id: String(id) })}>
      {({ report }) => report && <AuditResult report={report} />}
    </Await>
  );
}

function History({ alert, history, notifications }: IncidentBody): VNode | null {
  const isLive = useIsLive();
  // Stages without times or words would tell nothing.
  if (!isLive && alert.since === null && history.length === 0) return null;
  const told = (change: string): string | undefined => history.find((entry) => entry.change === change)?.summary;
  const stages = [
    { at: alert.since, title: alert.kind === "audit" ? "Audit asked for" : "First seen" },
    ...(alert.state === "pending" ? [] : [{ at: alert.firedAt, title: "Fired", text: told("fired") }]),
    ...history
      .filter(({ change }) => change === "widened")
      .map(({ at, summary }) => ({ at, title: "Widened", text: summary })),
    ...(alert.state === "resolved" ? [{ at: alert.resolvedAt, title: "Resolved" }] : []),
  ];
  const deliveries = notifications.map(({ at, destination, outcome, reason }) => ({
    at,
    title: `${capitalised(outcome)}: ${destination}`,
    text: reason,
  }));
  const note =
    alert.state === "pending"
      ? "Not confirmed yet. It fires if the finding lasts, and vanishes if it does not."
      : isLive && deliveries.length === 0 && "No notification of it is on record.";
  return (
    <Card title="History" note={note}>
      <ol class="history">
        {[...stages, ...deliveries].map((entry: { at: string | null; title: string; text?: string }) => (
          <li>
            <strong>{entry.title}</strong> {entry.at !== null && <time class="muted">{moment(entry.at)}</time>}
            {entry.text && (
              <p class="muted">
                <Sentence text={entry.text} />
              </p>
            )}
          </li>
        ))}
      </ol>
    </Card>
  );
}
