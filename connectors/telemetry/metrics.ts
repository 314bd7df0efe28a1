import { metrics } from "@opentelemetry/api";
import { type AgentSnapshot, METRICS } from "./metric-table.js";
import { SCOPE } from "./scope.js";

export type { AgentSnapshot };

/**
 * Publishes the agent's state. `read` is called once for each scrape or push, so the pipeline records nothing.
 * It gives null in a replica that does not merge, so that no figure is exported twice.
 */
export function observeAgent(read: () => AgentSnapshot | null): void {
  const meter = metrics.getMeter(SCOPE);
  const instruments = METRICS.map(({ kind, name, description }) => {
    const options = { description, unit: name.endsWith("_seconds") ? "s" : "" };
    return kind === "gauge" ? meter.createObservableGauge(name, options) : meter.createObservableCounter(name, options);
  });
  meter.addBatchObservableCallback((result) => {
    const snapshot = read();
    if (snapshot === null) return;
    METRICS.forEach((metric, index) => {
      for (const [value, labels] of metric.read(snapshot)) {
        if (value !== null && Number.isFinite(value)) result.observe(instruments[index], value, labels);
      }
    });
  }, instruments);
}
