import { attributionChanges } from "../attribution/index.js";
import type { Finding, WindowMonitor } from "./monitor.js";

export const TWINS = "twins";

/** Features that relate to the output differently than they did, and near-copies that have come apart. */
export const attributionMonitor: WindowMonitor = {
  name: "attribution",
  kind: "attribution",
  judge({ summary, attribution, view }) {
    const pinned = summary.profile.attribution;
    const changes = pinned === null || attribution === null ? [] : attributionChanges(pinned, attribution, view);
    const findings = changes.map(({ kind, features, description, size }): Finding => ({
      kind: "attribution",
      topic: kind === "twins" ? TWINS : kind,
      subjects: features,
      clause: description,
      weight: size,
    }));
    return { findings, state: undefined };
  },
};
