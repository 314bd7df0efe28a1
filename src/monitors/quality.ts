import { LEAST_JUDGED_ROWS } from "../evaluation/column-report.js";
import { minEffectOf } from "../settings/rules.js";
import { sharesPValue } from "../stats/proportions.js";
import type { Finding, WindowMonitor } from "./monitor.js";
import { appearance, type Fault, QUALITY_CHECKS } from "./quality-checks.js";

/** The false-alarm rate of all quality checks together, as a share of drift's. */
const ERROR_SHARE = 0.2;

/** Inputs that are broken, as opposed to different. */
export const qualityMonitor: WindowMonitor = {
  name: "quality",
  kind: "quality",
  judge({ summary, report }, rules) {
    const rows = summary.count;
    if (rows < LEAST_JUDGED_ROWS) return { findings: null, state: undefined };
    const columns = [...summary.features, ...summary.outputs];
    const alpha = (ERROR_SHARE * rules.drift.falseAlarmRate) / Math.max(1, columns.length);
    const minShareOf = (name: string): number => rules.features.get(name)?.minShare ?? rules.quality.minShare;
    const findings: Finding[] = [];
    for (const column of columns) {
      const inspection = {
        column,
        rows,
        alpha,
        minShare: minShareOf(column.name),
        minEffect: minEffectOf(rules, column.name),
      };
      for (const check of QUALITY_CHECKS) {
        const fault = check(inspection);
        if (fault === null) continue;
        findings.push(findingOf(column.name, fault));
        break;
      }
    }
    for (const [name, hits] of Object.entries(report.newColumns)) {
      if (
        hits < minShareOf(name) * rows ||
        sharesPValue({ hits: 0, trials: summary.profile.rows }, { hits, trials: rows }) >= alpha
      )
        continue;
      findings.push(findingOf(name, appearance(name, hits / rows)));
    }
    return { findings, state: undefined };
  },
};

function findingOf(name: string, { share, ...told }: Fault): Finding {
  return { kind: "quality", subjects: [name], weight: share, ...told };
}
