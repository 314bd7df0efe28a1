import type { Finding } from "../monitors/monitor.js";
import type { Rules } from "../settings/rules.js";
import type { Alert, AlertKind } from "./alert.js";
import { alertId, type Incident, type Step, stepIncident } from "./incident.js";

/** Why an alert is being saved. People are told of `fired`, `widened` (new subjects) and `resolved`. */
export type AlertChange = "pending" | "dismissed" | "fired" | "widened" | "refreshed" | "resolved";

export type AlertBookState = ReadonlyMap<string, Incident>;

/** One model's open alerts: at most one per version and kind, and those that are raised outright. */
export class AlertBook {
  private readonly incidents: Map<string, Incident>;

  constructor(
    private readonly save: (alert: Alert, change: AlertChange) => void,
    state?: AlertBookState,
  ) {
    this.incidents = new Map(state);
  }

  open(): Alert[] {
    return [...this.incidents.values()].map(({ alert }) => alert);
  }

  /** The findings that a version's firing alerts rest on, and those that wait to be confirmed. */
  findings(version: string): { standing: Finding[]; pending: Finding[] } {
    const signals = [...this.incidents.values()].flatMap((incident) =>
      incident.alert.version === version ? incident.signals : [],
    );
    const where = (confirmed: boolean): Finding[] =>
      signals.filter((signal) => signal.confirmed === confirmed).map(({ finding }) => finding);
    return { standing: where(true), pending: where(false) };
  }

  step(kind: AlertKind, findings: readonly Finding[], step: Step, rules: Rules): void {
    const key = `${kind}:${step.version}`;
    const previous = this.incidents.get(key) ?? null;
    const next = stepIncident(previous, kind, findings, step, rules);
    if (next === null || next.alert.state === "resolved") this.incidents.delete(key);
    else this.incidents.set(key, next);
    if (next !== null) this.save(next.alert, changeOf(previous?.alert, next.alert));
    else if (previous !== null) this.save(previous.alert, "dismissed");
  }

  /** Fires at once and stays until {@link clear}, for what is known without windows: an audit, a silence. */
  raise(cause: string, step: Omit<Step, "rows">, told: Pick<Alert, "kind" | "subjects" | "summary">): void {
    this.clear(cause, step.end);
    const { model, version, start: since, end: firedAt } = step;
    const alert: Alert = {
      format: 1,
      id: alertId(told.kind, step),
      model,
      version,
      state: "firing",
      ...told,
      segment: null,
      since,
      firedAt,
      resolvedAt: null,
    };
    this.incidents.set(cause, { alert, signals: [], clearWindows: 0, clearRows: 0 });
    this.save(alert, "fired");
  }

  isRaised(cause: string): boolean {
    return this.incidents.has(cause);
  }

  clear(cause: string, time: string | null): void {
    const alert = this.incidents.get(cause)?.alert;
    this.incidents.delete(cause);
    if (alert?.state === "pending") this.save(alert, "dismissed");
    else if (alert !== undefined) this.save({ ...alert, state: "resolved", resolvedAt: time }, "resolved");
  }

  /** Ends the window-driven alerts that no window will speak to again. */
  clearWhere(test: (alert: Alert) => boolean, time: string | null): void {
    for (const [key, { alert, signals }] of [...this.incidents])
      if (signals.length > 0 && test(alert)) this.clear(key, time);
  }

  toState(): AlertBookState {
    return this.incidents;
  }
}

function changeOf(before: Alert | undefined, after: Alert): AlertChange {
  if (after.state !== "firing") return after.state;
  if (before?.state !== "firing") return "fired";
  return after.subjects.every((subject) => before.subjects.includes(subject)) ? "refreshed" : "widened";
}
