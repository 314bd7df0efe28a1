import type { AttributionProfile } from "./profile.js";
import type { AttributionReport } from "./report.js";
import type { WindowView } from "./rows.js";

export interface AttributionChange {
  readonly kind: "excir" | "mcir" | "twins";
  readonly features: readonly string[];
  /** A clause, such as 'the link of "age" to the score weakened from 0.81 to 0.55'. */
  readonly description: string;
  /** The absolute change: in ExCIR, in nats or in correlation, by kind. */
  readonly size: number;
}

export interface Comparison {
  readonly profile: AttributionProfile;
  readonly report: AttributionReport;
  readonly view: WindowView;
  /** How many standard errors a difference must exceed. */
  readonly errors: number;
}

export interface Measurement {
  readonly rows: number;
  readonly standardError: number | null;
}

/**
 * The standard error of a difference. If nothing changed, both sides have the same spread per row, and a side that
 * happened to miss its rare, influential rows understates it. So both are given the larger of the two.
 */
export function errorOfDifference(a: Measurement, b: Measurement): number {
  const variancePerRow = Math.max((a.standardError ?? 0) ** 2 * a.rows, (b.standardError ?? 0) ** 2 * b.rows);
  return Math.sqrt(variancePerRow * (1 / a.rows + 1 / b.rows));
}

export function fromTo(before: number, after: number): string {
  return `from ${before.toFixed(2)} to ${after.toFixed(2)}`;
}

const MOST_NAMES = 3;

/** Such as '"a", "b", "c" and 2 more'. */
export function quoted(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES).map((name) => `"${name}"`);
  if (names.length > MOST_NAMES) shown.push(`${names.length - MOST_NAMES} more`);
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}
