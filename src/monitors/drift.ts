import { describeDrift, importanceOf } from "./describe-drift.js";
import type { Finding, WindowMonitor } from "./monitor.js";
import { findSegment } from "./segment.js";
import { quote } from "./wording.js";

export const DISTRIBUTION = "distribution";
export const DEPENDENCE = "dependence";

/** Columns whose distribution in this window differs from the reference's. */
export const driftMonitor: WindowMonitor = {
  name: "drift",
  kind: "drift",
  judge(evaluation) {
    const { summary, report } = evaluation;
    const drifted = [
      ...summary.features.map((column) => ({ column, drift: report.features[column.name].drift })),
      ...summary.outputs.map((column) => ({ column, drift: report.outputs[column.name].drift })),
    ]
      .filter(({ drift }) => drift.drifted)
      .map(({ column, drift }) => ({ column, weight: (drift.effect ?? 0) * importanceOf(evaluation, column) }))
      .sort((a, b) => b.weight - a.weight);
    const findings = drifted.map(({ column, weight }, rank): Finding => ({
      kind: "drift",
      topic: DISTRIBUTION,
      subjects: [column.name],
      clause: describeDrift(column),
      weight,
      segment: rank === 0 ? findSegment(summary, column) : null,
    }));
    return { findings, state: undefined };
  },
};

/** A change of 1 in a correlation ranks like a drift that moved this share of rows. */
const DEPENDENCE_WEIGHT = 0.05;

/** Pairs of features that move together differently, whether or not either has moved by itself. */
export const dependenceMonitor: WindowMonitor = {
  name: "dependence",
  kind: "drift",
  judge({ report }) {
    const findings = report.dependence.map(({ features, reference, current }): Finding => ({
      kind: "drift",
      topic: DEPENDENCE,
      subjects: features,
      clause: `the correlation of ${quote(features[0])} with ${quote(features[1])} went from ${reference.toFixed(2)} to ${current.toFixed(2)}`,
      weight: DEPENDENCE_WEIGHT * Math.abs(current - reference),
    }));
    return { findings, state: undefined };
  },
};
