import type { VNode } from "preact";
import type { ModelBody } from "../../../connectors/http/api.js";
import type { MarkedAlert } from "../../../src/alerts/silence.js";
import { useIsLive } from "../data/source.js";
import { ago, capitalised, duration, listed, moment, plural, versionName } from "../format.js";
import { linkTo, modelLink, useRoute } from "../route.js";
import { Badge, type Tone } from "./icon.js";
import { Card } from "./layout.js";

const TOP_INCIDENTS = 4;
const QUOTED = /("(?:[^"\\]|\\.)*")/;
const CLAUSE = /(?:"(?:[^"\\]|\\.)*"|[^;])+/g;
const SINCE = /^Since (\d{4}-[\d-]+T[\d:.]+Z), /;

export function titleOf({ kind, subjects, version }: MarkedAlert): string {
  if (kind === "audit") return `${versionName(version)} did not pass its audit`;
  const opening = {
    drift: "Drift in",
    quality: "Data fault in",
    fairness: "Unequal outcomes by",
    performance: "Worse performance:",
    attribution: "Changed influence of",
  }[kind];
  return `${opening} ${listed(subjects)}`;
}

function stateOf({ state, silenced }: MarkedAlert): { tone: Tone; text: string; rank: number } {
  if (state === "resolved") return { tone: "good", text: "Resolved", rank: 3 };
  if (state === "pending") return { tone: "warn", text: "Unconfirmed", rank: 2 };
  return silenced ? { tone: "quiet", text: "Silenced", rank: 1 } : { tone: "bad", text: "Firing", rank: 0 };
}

export function AlertBadge({ alert }: { alert: MarkedAlert }): VNode {
  const { tone, text } = stateOf(alert);
  return <Badge tone={tone}>{text}</Badge>;
}

/** The lower the rank, the sooner someone should look. */
export function healthOf(model: ModelBody, alerts: readonly MarkedAlert[]): { badge: VNode; rank: number } {
  const open = alerts.filter((alert) => alert.model === model.name && alert.state !== "resolved").map(stateOf);
  const worst = open.sort((a, b) => a.rank - b.rank).at(0);
  if (worst !== undefined) {
    const text = `${open.filter(({ rank }) => rank === worst.rank).length} ${worst.text.toLowerCase()}`;
    return { rank: worst.rank, badge: <Badge tone={worst.tone}>{text}</Badge> };
  }
  if (model.windows > 0) return { rank: 3, badge: <Badge tone="good">Healthy</Badge> };
  return { rank: 4, badge: <Badge tone="wait">{model.warmingUp ? "Warming up" : "No window yet"}</Badge> };
}

/** An alert's sentence with its names picked out. Its opening time is left to the line beside it. */
export function Sentence({ text }: { text: string }): VNode {
  const parts = capitalised(text.replace(SINCE, "")).split(QUOTED);
  return (
    <>
      {parts.map((part, at) =>
        at % 2 === 0 ? part : <strong>{part.slice(1, -1).replace(/\\(["\\])/g, "$1")}</strong>,
      )}
    </>
  );
}

/** The same, a line to a clause. */
export function Clauses({ text }: { text: string }): VNode {
  return (
    <ul class="findings">
      {text.match(CLAUSE)?.map((clause) => (
        <li>
          <Sentence text={clause.trim().replace(/\.?$/, ".")} />
        </li>
      ))}
    </ul>
  );
}

export function useTiming({ since, resolvedAt }: MarkedAlert): string {
  const isLive = useIsLive();
  if (since === null) return "";
  if (resolvedAt !== null) return `${moment(since)}, for ${duration(Date.parse(resolvedAt) - Date.parse(since))}`;
  return `since ${moment(since)}${isLive ? ` (${ago(since)})` : ""}`;
}

function AlertRow({ alert }: { alert: MarkedAlert }): VNode {
  const isModelsPage = useRoute().path[1] === alert.model;
  const facts = [!isModelsPage && alert.model, alert.version && versionName(alert.version), useTiming(alert)];
  return (
    <li class={stateOf(alert).tone}>
      <AlertBadge alert={alert} />
      <div>
        <a href={linkTo(["incidents", alert.id])}>{titleOf(alert)}</a>
        <span class="muted"> {facts.filter(Boolean).join(" · ")}</span>
        <p class="clamp">
          <Sentence text={alert.summary} />
        </p>
      </div>
    </li>
  );
}

/** The most pressing first, then the newest. */
export function AlertList({ alerts, most }: { alerts: readonly MarkedAlert[]; most?: number }): VNode {
  const ordered = alerts.toReversed().sort((a, b) => stateOf(a).rank - stateOf(b).rank);
  return (
    <ul class="alerts">
      {ordered.slice(0, most).map((alert) => (
        <AlertRow key={alert.id} alert={alert} />
      ))}
    </ul>
  );
}

/** A report is read after the fact, so there the resolved ones count too. */
export function OpenIncidents({ model, alerts }: { model: string; alerts: readonly MarkedAlert[] }): VNode | null {
  const isLive = useIsLive();
  const open = isLive ? alerts.filter(({ state }) => state !== "resolved") : alerts;
  if (open.length === 0) return null;
  return (
    <Card
      title={plural(open.length, isLive ? "open incident" : "incident")}
      aside={open.length > TOP_INCIDENTS && <a href={modelLink(model, ["incidents"])}>See all</a>}
    >
      <AlertList alerts={open} most={TOP_INCIDENTS} />
    </Card>
  );
}
