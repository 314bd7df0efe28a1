import { type Board, ofModel } from "./board.js";
import { ALERT_STATES, alertStates } from "./model-health.js";
import { bars, lines, timeline } from "./panels.js";

const byAttribute = (metric: string): Record<string, string> => ({
  "{{attribute}} ({{version}})": ofModel(`fairness_${metric}`, "attribute"),
});
const byGroup = (metric: string): Record<string, string> => ({
  "{{attribute}} = {{group}} ({{version}})": ofModel(`fairness_${metric}`, "attribute, group"),
});
const NEEDS_LABELS = { unit: "percentunit", empty: "Needs labels", width: 8 };

export const fairness: Board = {
  uid: "plumbline-fairness",
  title: "fairness",
  choice: { label: "model", metric: "plumbline_fairness_group_events" },
  panels: [
    lines({
      title: "Impact ratio",
      description: "The lowest selection rate over the highest. The line is the four-fifths rule.",
      queries: byAttribute("impact_ratio"),
      floor: 0.8,
    }),
    lines({
      title: "Selection rate",
      description: "The share of each group that got the positive class.",
      queries: byGroup("selection_rate"),
      unit: "percentunit",
    }),
    timeline(
      {
        title: "Fairness alerts",
        description: "These allow for the size of each group, which the lines on this page do not.",
        queries: { "{{subject}}": alertStates('model="$model", kind="fairness"') },
        empty: "No alert in this range",
      },
      ALERT_STATES,
    ),
    bars({
      title: "Size of each group",
      description: "Events in the latest window. A small group's rates are noisy.",
      queries: byGroup("group_events"),
      unit: "short",
    }),
    lines({
      title: "Equalised odds",
      description: "The wider of the gaps in true and in false positive rates. 0 is parity.",
      queries: byAttribute("equalised_odds"),
      ...NEEDS_LABELS,
    }),
    lines({
      title: "False positive rate",
      description: "Selected, of those whose label is negative.",
      queries: byGroup("false_positive_rate"),
      ...NEEDS_LABELS,
    }),
    lines({
      title: "False negative rate",
      description: "Passed over, of those whose label is positive.",
      queries: byGroup("false_negative_rate"),
      ...NEEDS_LABELS,
    }),
  ],
};
