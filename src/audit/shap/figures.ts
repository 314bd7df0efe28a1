// How the SHAP, attribution and ledger checks publish their figures.
import { finiteOrNull } from "../../stats/descriptive.js";
import type { Interval } from "../paired.js";
import type { Remark } from "../remarks.js";
import type { Metrics, Verdict } from "../report.js";

/** An interval becomes three metrics: its name, and that name with Low and High. */
export function metricsOf(figures: Readonly<Record<string, number | Interval | undefined>>): Metrics {
  const entries = Object.entries(figures).flatMap(([name, figure = NaN]): [string, number][] =>
    typeof figure === "number"
      ? [[name, figure]]
      : [
          [name, figure.estimate],
          [`${name}Low`, figure.low],
          [`${name}High`, figure.high],
        ],
  );
  // Adding 0 turns −0, which JSON cannot hold, into 0.
  return Object.fromEntries(entries.map(([name, value]) => [name, finiteOrNull(value + 0)]));
}

export function negated({ estimate, low, high }: Interval): Interval {
  return { estimate: -estimate, low: -high, high: -low };
}

export function signed(value: number): string {
  const hundredths = Math.round(value * 100) + 0;
  return `${hundredths > 0 ? "+" : ""}${(hundredths / 100).toFixed(2)}`;
}

export function withInterval({ estimate, low, high }: Interval, format: (value: number) => string): string {
  return `${format(estimate)} (95% interval ${format(low)} to ${format(high)})`;
}

/** @param sentence Without its full stop. @param limit The setting that the figure was held to. */
export function judged(status: Verdict, sentence: string, limit: string): Remark {
  return { status, text: status === "pass" ? `${sentence}.` : `${sentence}, past ${limit}.` };
}
