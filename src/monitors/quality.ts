import { LEAST_JUDGED_ROWS } from "../evaluation/column-report.js";
import { minEffectOf } from "../settings/rules.js";
import { sharesPValue } from "../stats/proportions.js";
import type { Finding, WindowMonitor } from "./monitor.js";
import { QUALITY_CHECKS } from "./quality-checks.js";
import { percent, quote } from "./wording.js";

/** The false-alarm rate of all quality checks together, as a share of drift's. */
const ERROR_SHARE = 0.2;

export const NEW_COLUMN = "new column";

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
        const { share, ...told } = fault;
        findings.push({ kind: "quality", subjects: [column.name], weight: share, ...told });
        break;
      }
    }
    for (const [name, hits] of Object.entries(report.newColumns)) {
      if (
        hits < minShareOf(name) * rows ||
        sharesPValue({ hits: 0, trials: summary.profile.rows }, { hits, trials: rows }) >= alpha
      )
        continue;
      const clause = `${quote(name)}, which the reference lacks, has appeared in ${percent(hits / rows)} of rows`;
      findings.push({ kind: "quality", topic: NEW_COLUMN, subjects: [name], clause, weight: hits / rows / 2 });
    }
    return { findings, state: undefined };
  },
};
