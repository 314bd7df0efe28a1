import { type Board, ofModel } from "./board.js";
import { bars, figure, lines, timeline } from "./panels.js";

const SHOWN = 12;

/** The features that rank highest over the whole range, so that a wide model stays readable and rows do not come and go. */
function leading(metric: string, rankedBy = metric): string {
  const peak = `max_over_time(plumbline_${rankedBy}{model="$model"}[$__range] @ end())`;
  return `${ofModel(metric, "feature")} and on (feature) topk(${SHOWN}, max by (feature) (${peak}))`;
}

export const alertStates = (filter: string): string =>
  `max by (kind, subject) (2 * sgn(plumbline_alerts{${filter}, state="firing"}) ` +
  `or sgn(plumbline_alerts{${filter}, state="pending"}))`;

export const ALERT_STATES: [string, string][] = [
  ["quiet", "green"],
  ["pending", "orange"],
  ["firing", "red"],
];

export const modelHealth: Board = {
  uid: "plumbline-model",
  title: "model health",
  choice: { label: "model", metric: "plumbline_window_events" },
  panels: [
    figure({
      title: "Kinds of alert firing",
      description: "Of drift, quality, fairness, performance, attribution and audit. Silenced ones are left out.",
      queries: {
        firing:
          'count(count by (kind) (plumbline_alerts{model="$model", state="firing", silenced="false"})) ' +
          'or 0 * count(plumbline_window_events{model="$model"})',
      },
      badFrom: 1,
    }),
    figure({
      title: "Features drifted",
      description: "In the latest window, after correction for testing many features. An alert needs it to last.",
      queries: { drifted: 'sum(max by (feature) (plumbline_feature_drifted{model="$model"}))' },
      badFrom: 1,
    }),
    figure({
      title: "Events in the latest window",
      description: "Over all live versions.",
      queries: { events: `sum(${ofModel("window_events")})` },
      unit: "short",
    }),
    figure({
      title: "Age of the latest window",
      description: "Much more than one window means that events have stopped, and these figures are old.",
      queries: { age: 'time() - max(plumbline_window_end_timestamp_seconds{model="$model"})' },
      unit: "s",
    }),
    timeline(
      {
        title: "Alerts",
        description: "The agent's own dashboard has each alert's sentence and evidence.",
        queries: { "{{kind}}: {{subject}}": alertStates('model="$model"') },
        empty: "No alert in this range",
        width: 24,
      },
      ALERT_STATES,
    ),
    timeline(
      {
        title: "Drift by feature",
        description: `The verdict of each window, for the ${SHOWN} features that moved most.`,
        queries: { "{{feature}} ({{version}})": leading("feature_drifted", "feature_drift_effect") },
      },
      [
        ["steady", "green"],
        ["drifted", "red"],
      ],
    ),
    lines({
      title: "Size of the drift",
      description: "The share of events that would have to move for the window to match the reference.",
      queries: { "{{feature}} ({{version}})": leading("feature_drift_effect") },
      unit: "percentunit",
    }),
    lines({
      title: "Outputs",
      description: "The 5th, 50th and 95th percentiles of each numeric output.",
      queries: {
        "{{output}} {{percentile}} ({{version}})": ofModel(
          "output_quantile",
          "output, percentile",
          'percentile=~"p05|p50|p95", output!="label"',
        ),
      },
    }),
    lines({
      title: "Missing values",
      description: "The share of events without a usable value.",
      queries: {
        "{{feature}} ({{version}})": `(${leading("feature_missing")}) / on (version) group_left ${ofModel("window_events")}`,
      },
      unit: "percentunit",
    }),
    lines({
      title: "Estimated performance",
      description: "From the scores alone, so it needs no labels and cannot see concept drift.",
      queries: {
        "accuracy ({{version}})": ofModel("estimated_accuracy"),
        "F1 ({{version}})": ofModel("estimated_f1"),
      },
      unit: "percentunit",
      empty: "Needs a classifier's probabilities",
      width: 8,
    }),
    lines({
      title: "Measured performance",
      description: "On the events that have labels.",
      queries: {
        "accuracy ({{version}})": ofModel("performance_accuracy"),
        "AUC ({{version}})": ofModel("performance_auc"),
      },
      unit: "percentunit",
      empty: "Needs a classifier's labels",
      width: 8,
    }),
    lines({
      title: "Regression error",
      description: "On the events that have labels, in the prediction's own unit.",
      queries: { "MAE ({{version}})": ofModel("performance_mae"), "RMSE ({{version}})": ofModel("performance_rmse") },
      empty: "Needs a regression's labels",
      width: 8,
    }),
    lines({
      title: "Direction of influence (ExCIR)",
      description: "1 rises with the output, 0 falls with it, and 0.5 does neither.",
      queries: { "{{feature}} ({{version}})": leading("feature_excir", "feature_unique_information") },
    }),
    bars({
      title: "Unique information (MCIR)",
      description: "What a feature says about the output that its closest neighbours do not.",
      queries: {
        "{{feature}} ({{version}})": `sort_desc(topk(${SHOWN}, ${ofModel("feature_unique_information", "feature")}))`,
      },
    }),
  ],
};
