import type { WindowReport } from "../../src/evaluation/report.js";
import { LIMITS } from "../../src/events/limits.js";

export type LabelledReport = Pick<WindowReport, "model" | "version" | "sequence" | "performance" | "fairness">;

/** Each version's newest window with labels, which is seldom its newest window. It starts empty at a restart. */
export class LatestLabelled {
  private readonly byVersion = new Map<string, LabelledReport>();

  note({ model, version, sequence, performance, fairness }: WindowReport): void {
    const held = this.find(model, version);
    if (performance.labelled === 0 || sequence < (held?.sequence ?? 0)) return;
    const key = JSON.stringify([model, version]);
    this.byVersion.delete(key);
    this.byVersion.set(key, { model, version, sequence, performance, fairness });
    if (this.byVersion.size > LIMITS.models * LIMITS.versions) this.byVersion.delete([...this.byVersion.keys()][0]);
  }

  find(model: string, version: string): LabelledReport | undefined {
    return this.byVersion.get(JSON.stringify([model, version]));
  }
}
