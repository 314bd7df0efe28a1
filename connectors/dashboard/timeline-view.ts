import type { Performance, TimelineBody } from "./bodies.js";
import type { WindowHead } from "./digest.js";
import { greatest, type Selection } from "./selection.js";

export function timelineView({ history, heads, groups, frame }: Selection): TimelineBody {
  const latest = heads.at(-1);
  const columns = latest ? history.columns(latest.reference) : [];
  const outputs = columns.filter(({ output }) => output).map(({ name }) => name);
  return {
    ...frame,
    task: latest?.task ?? null,
    features: columns.length - outputs.length,
    outputs,
    performance: groups.map(meanPerformance),
    drifted: groups.map((group) => greatest(group, (head) => head.driftedFeatures)?.driftedFeatures ?? null),
  };
}

export function meanPerformance(heads: readonly WindowHead[]): Performance {
  const mean = (figure: keyof Performance, power = 1): number | null => {
    let [total, weights] = [0, 0];
    for (const { performance, count } of heads) {
      const value = performance[figure];
      if (value === null) continue;
      const weight = figure.startsWith("estimated") ? count : performance.labelled;
      total += weight * value ** power;
      weights += weight;
    }
    return weights === 0 ? null : (total / weights) ** (1 / power);
  };
  return {
    labelled: heads.reduce((total, { performance }) => total + performance.labelled, 0),
    accuracy: mean("accuracy"),
    auc: mean("auc"),
    f1: mean("f1"),
    mae: mean("mae"),
    rmse: mean("rmse", 2),
    estimated: mean("estimated"),
    estimatedLow: mean("estimatedLow"),
    estimatedHigh: mean("estimatedHigh"),
  };
}
