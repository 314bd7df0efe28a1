// The pending, firing, resolved state machine. It is handed the window's time, so a replay gives the same alerts.
import { createHash } from "node:crypto";
import type { Finding } from "../monitors/monitor.js";
import { listOf, quote } from "../monitors/wording.js";
import type { Rules } from "../settings/rules.js";
import type { Alert, AlertKind } from "./alert.js";

/** The moment being judged. */
export interface Step {
  readonly model: string;
  readonly version: string;
  /** Differs from step to step, and names the moment when there is no time. */
  readonly name: string;
  /** Of the window, when the moment is one. */
  readonly sequence?: number;
  readonly start: string | null;
  readonly end: string | null;
  readonly rows: number;
}

/** A finding followed from window to window. */
interface Signal {
  readonly finding: Finding;
  readonly began: Pick<Step, "name" | "start" | "sequence">;
  readonly streak: number;
  readonly confirmed: boolean;
  readonly totalWeight: number;
  /** Positive while most of its windows have named its segment. */
  readonly segmentVotes: number;
}

export interface Incident {
  readonly alert: Alert;
  readonly signals: readonly Signal[];
  readonly clearWindows: number;
  readonly clearRows: number;
}

/** A few near-empty windows are no proof that all is well again. */
const LEAST_CLEAR_ROWS = 100;
const MOST_SIGNALS = 256;
const MOST_CLAUSES = 3;

const keyOf = ({ topic, subjects }: Finding): string => JSON.stringify([topic, subjects]);

/** The next state of one kind's incident: null while there is none, and when a pending one comes to nothing. */
export function stepIncident(
  previous: Incident | null,
  kind: AlertKind,
  findings: readonly Finding[],
  step: Step,
  rules: Pick<Rules, "forWindows" | "resolveAfterWindows">,
): Incident | null {
  const signals = followSignals(previous?.signals ?? [], findings, step, rules.forWindows);
  if (signals.length === 0) return null;
  const confirmed = signals.filter((signal) => signal.confirmed);
  const told = confirmed.length > 0 ? confirmed : signals;
  const isClear = confirmed.length > 0 && confirmed.every(({ streak }) => streak === 0);
  const clearWindows = isClear ? (previous?.clearWindows ?? 0) + 1 : 0;
  const clearRows = isClear ? (previous?.clearRows ?? 0) + step.rows : 0;
  const resolved = clearWindows >= rules.resolveAfterWindows && clearRows >= LEAST_CLEAR_ROWS;
  const wasFiring = previous?.alert.state === "firing";
  const segment = told[0].segmentVotes > 0 ? (told[0].finding.segment ?? null) : null;
  const alert: Alert = {
    format: 1,
    id: previous?.alert.id ?? alertId(kind, step),
    model: step.model,
    version: step.version,
    kind,
    state: resolved ? "resolved" : confirmed.length > 0 ? "firing" : "pending",
    subjects: [...new Set(told.flatMap(({ finding }) => finding.subjects))],
    summary: sentenceOf(told, segment),
    segment,
    since: wasFiring
      ? previous.alert.since
      : (told
          .map(({ began }) => began.start)
          .sort()
          .at(0) ?? null),
    sinceWindow: wasFiring ? previous.alert.sinceWindow : Math.min(...told.map(({ began }) => began.sequence ?? 0)),
    firedAt: wasFiring ? previous.alert.firedAt : confirmed.length > 0 ? step.end : null,
    resolvedAt: resolved ? step.end : null,
  };
  return { alert, signals, clearWindows, clearRows };
}

export function alertId(kind: AlertKind, { model, version, name }: Pick<Step, "model" | "version" | "name">): string {
  return `${kind}-${createHash("sha256")
    .update(JSON.stringify([model, version, name]))
    .digest("hex")
    .slice(0, 12)}`;
}

/** Heaviest first. A signal that lapses is dropped, unless it was confirmed: then it stays part of the story. */
function followSignals(
  previous: readonly Signal[],
  findings: readonly Finding[],
  step: Step,
  forWindows: number,
): Signal[] {
  const before = new Map(previous.map((signal) => [keyOf(signal.finding), signal]));
  const now = new Map<string, Signal>();
  for (const finding of findings) {
    const key = keyOf(finding);
    const [earlier, twin] = [before.get(key), now.get(key)];
    const streak = (earlier?.streak ?? 0) + 1;
    const confirmed =
      Boolean(earlier?.confirmed) || Boolean(twin?.confirmed) || Boolean(finding.proven) || streak >= forWindows;
    const [held, votes] = [earlier?.finding.segment ?? null, earlier?.segmentVotes ?? 0];
    const agrees = held !== null && finding.segment?.column === held.column && finding.segment.value === held.value;
    const keepsHeld = agrees || votes > 1;
    now.set(key, {
      ...(twin ?? {
        finding: { ...finding, segment: keepsHeld ? held : finding.segment },
        began: earlier?.began ?? { name: step.name, start: step.start, sequence: step.sequence },
        streak,
        totalWeight: (earlier?.totalWeight ?? 0) + finding.weight,
        segmentVotes: keepsHeld ? votes + (agrees ? 1 : -1) : Number(Boolean(finding.segment)),
      }),
      confirmed,
    });
  }
  for (const [key, signal] of before) if (signal.confirmed && !now.has(key)) now.set(key, { ...signal, streak: 0 });
  return [...now.values()].sort((a, b) => b.totalWeight - a.totalWeight).slice(0, MOST_SIGNALS);
}

function sentenceOf(signals: readonly Signal[], segment: Alert["segment"]): string {
  const [first] = signals
    .map(({ began }) => began)
    .sort((a, b) => (a.start ?? a.name).localeCompare(b.start ?? b.name, "en", { numeric: true }));
  const since = first.start === null ? first.name : first.start.replace(/\.\d+Z$/, "Z");
  const clauses = signals.slice(0, MOST_CLAUSES).map(({ finding }) => finding.clause);
  if (segment !== null) clauses[0] += `, only where ${quote(segment.column)} is ${quote(segment.value)}`;
  const told = new Set(signals.slice(0, MOST_CLAUSES).flatMap(({ finding }) => finding.subjects));
  const others = [...new Set(signals.flatMap(({ finding }) => finding.subjects))].filter((name) => !told.has(name));
  return `Since ${since}, ${clauses.join("; ")}.${others.length > 0 ? ` Also affected: ${listOf(others.map(quote), 5)}.` : ""}`;
}
