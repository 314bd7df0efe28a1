export const ALERT_KINDS = ["drift", "quality", "fairness", "performance", "attribution", "audit"] as const;
export type AlertKind = (typeof ALERT_KINDS)[number];

/** One incident, as it is stored, served and sent. Fields may be added but never changed. */
export interface Alert {
  readonly format: 1;
  /** The same from pending to resolved, and in every replay of the same input. */
  readonly id: string;
  readonly model: string;
  readonly version: string;
  readonly kind: AlertKind;
  readonly state: "pending" | "firing" | "resolved";
  /** The features, outputs, protected attributes or checks concerned, the most important first. */
  readonly subjects: readonly string[];
  /** What happened, in a sentence or two. */
  readonly summary: string;
  /** The part of the traffic that a drift is confined to, if there is one. */
  readonly segment: { readonly column: string; readonly value: string } | null;
  /** Window times in ISO form; null until reached, or when events carry no time. */
  readonly since: string | null;
  readonly firedAt: string | null;
  readonly resolvedAt: string | null;
  /** The sequence of the window that it began in. Absent for an audit and for a silent stream. */
  readonly sinceWindow?: number;
}
