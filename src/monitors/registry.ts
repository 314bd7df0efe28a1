import { attributionMonitor } from "./attribution-drift.js";
import { dependenceMonitor, driftMonitor } from "./drift.js";
import { fairnessMonitor } from "./fairness.js";
import type { OutcomeMonitor, WindowMonitor } from "./monitor.js";
import { performanceMonitor } from "./performance.js";
import { qualityMonitor } from "./quality.js";
import { sequentialDriftMonitor } from "./sequential-drift.js";
import { unreadableLabelsMonitor } from "./unreadable-labels.js";

/** Listing a monitor here runs it, stores its state under its name, and holds it to the shared tests. */
export const WINDOW_MONITORS: readonly WindowMonitor<unknown>[] = [
  driftMonitor,
  sequentialDriftMonitor,
  dependenceMonitor,
  qualityMonitor,
  attributionMonitor,
];

export const OUTCOME_MONITORS: readonly OutcomeMonitor<unknown>[] = [
  fairnessMonitor,
  performanceMonitor,
  unreadableLabelsMonitor,
];
