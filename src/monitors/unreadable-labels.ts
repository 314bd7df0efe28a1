import type { OutcomeMonitor } from "./monitor.js";
import { percent } from "./wording.js";

const LEAST_LABELS = 20;

/** Labels that cannot be matched with the model's classes, which would otherwise switch monitoring off unseen. */
export const unreadableLabelsMonitor: OutcomeMonitor<undefined> = {
  name: "unreadable labels",
  kind: "performance",
  judge({ outcomes }) {
    const { labelled, unusable } = outcomes.labels.toState();
    if (outcomes.labelsAreReadable || unusable < LEAST_LABELS) return { findings: null, state: undefined };
    const share = unusable / (labelled + unusable);
    const clause =
      `${percent(share)} of labels match none of the model's classes, so performance is not measured ` +
      "(name the positive label with positive, or the classes of a score list with classes)";
    return {
      findings: [
        { kind: "performance", topic: "unreadable", subjects: ["label"], clause, weight: share, proven: true },
      ],
      state: undefined,
    };
  },
};
