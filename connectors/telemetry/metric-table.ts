// Every metric of the agent, a row each. docs/telemetry.md lists them for users.
//
// Prometheus adds a unit's word to a pushed name unless it is there already, and a scrape never does. So a name
// spells its unit out, and a ratio has none: the unit "1" would add "_ratio". Both add "_total" to a counter.
import type { MarkedAlert } from "../../src/alerts/silence.js";
import type { AuditRecord, AuditReport } from "../../src/audit/report.js";
import type { RejectionReason } from "../../src/events/decoded.js";
import type { ColumnReport, FeatureReport, GroupReport } from "../../src/evaluation/report.js";
import type { KeptReport } from "../../src/pipeline/kept-report.js";
import type { Evictions, GapTally, PairTally } from "../../src/pipeline/progress.js";
import type { DestinationStatus } from "../notify/courier.js";

export interface AgentSnapshot {
  readonly events: { readonly accepted: number; readonly rejected: ReadonlyMap<RejectionReason, number> };
  readonly pairs: Readonly<PairTally> & { readonly waiting: number };
  readonly gaps: GapTally;
  readonly evicted: Readonly<Evictions>;
  readonly damagedDatabases: number;
  /** Unread messages by partition; Infinity while that is unknown. */
  readonly backlog: ReadonlyMap<string, number>;
  /** The latest of each live model version. */
  readonly windows: readonly KeptReport[];
  /** The latest with labels, for the figures that need them. By default, `windows`. */
  readonly labelled?: readonly Pick<KeptReport, "model" | "version" | "performance" | "fairness">[];
  /** Those pending or firing. */
  readonly alerts: readonly MarkedAlert[];
  /** The latest finished one of each model. */
  readonly audits: readonly AuditRecord[];
  readonly queuedAudits: number;
  readonly destinations: readonly DestinationStatus[];
  readonly silences: number;
  readonly lastReloadSucceeded: boolean;
}

type Labels = Readonly<Record<string, string>>;
/** A value that is null or not finite makes no series. */
type Labelled<Value> = readonly [value: Value, labels?: Labels];
type Select<From, To> = (from: From) => readonly Labelled<To>[];
type Figure = number | null;

export interface Metric {
  readonly kind: "gauge" | "counter";
  readonly name: string;
  readonly description: string;
  readonly read: Select<AgentSnapshot, Figure>;
}

/** Goes one level down, keeping the labels of both levels. */
function within<From, Part, To>(outer: Select<From, Part>, inner: Select<Part, To>): Select<From, To> {
  return (from) =>
    outer(from).flatMap(([part, labels]) => inner(part).map(([to, more]) => [to, { ...labels, ...more }] as const));
}

function byKey<Value>(label: string, values: Readonly<Record<string, Value>>): Labelled<Value>[] {
  return Object.entries(values).map(([key, value]) => [value, { [label]: key }]);
}

function gauge<Subject>(
  name: string,
  description: string,
  subjects: Select<AgentSnapshot, Subject>,
  figure: (subject: Subject) => Figure | readonly Labelled<Figure>[],
): Metric {
  const read = within(subjects, (subject) => {
    const value = figure(subject);
    return typeof value === "number" || value === null ? [[value] as const] : value;
  });
  return { kind: "gauge", name: `plumbline_${name}`, description, read };
}

function counter(name: string, description: string, read: Metric["read"]): Metric {
  return { kind: "counter", name: `plumbline_${name}`, description, read };
}

const agent: Select<AgentSnapshot, AgentSnapshot> = (snapshot) => [[snapshot]];
const windows: Select<AgentSnapshot, KeptReport> = (snapshot) =>
  snapshot.windows.map((window) => [window, { model: window.model, version: window.version }]);
const features: Select<AgentSnapshot, FeatureReport> = within(windows, (window) => byKey("feature", window.features));
const outputs: Select<AgentSnapshot, ColumnReport> = within(windows, (window) => byKey("output", window.outputs));
const attributes = within(windows, (window) => byKey("attribute", window.fairness));
const groups: Select<AgentSnapshot, GroupReport> = within(attributes, (report) => byKey("group", report.groups));
const audits: Select<AgentSnapshot, AuditReport> = (snapshot) =>
  snapshot.audits.flatMap(({ report, model, version }) => (report ? [[report, { model, version }] as const] : []));
const checks = within(audits, (report) => report.checks.map((check) => [check, { check: check.name }] as const));
const labelled: Select<AgentSnapshot, Pick<KeptReport, "performance" | "fairness">> = (snapshot) =>
  (snapshot.labelled ?? snapshot.windows).map((window) => [window, { model: window.model, version: window.version }]);
const labelledAttributes = within(labelled, (window) => byKey("attribute", window.fairness));
const labelledGroups = within(labelledAttributes, (report) => byKey("group", report.groups));
const performance = within(labelled, (window) => [[window.performance] as const]);
const estimates = within(windows, ({ performance: { estimated } }) => (estimated ? [[estimated] as const] : []));
const reliability = within(windows, ({ attribution }) => (attribution?.eri ? [[attribution.eri] as const] : []));
const inOrder = (order: readonly string[], figures: readonly Figure[], labels: Labels): Labelled<Figure>[] =>
  order.map((feature, place) => [figures[place], { ...labels, feature }]);
const attributions = within(windows, ({ attribution }) => (attribution ? [[attribution] as const] : []));
const destinations: Select<AgentSnapshot, DestinationStatus> = (snapshot) =>
  snapshot.destinations.map((status) => [status, { destination: status.name }]);

/** Counters start at zero, or `rate` would miss the first rejections. */
const NO_REJECTIONS: Record<RejectionReason, 0> = {
  malformed: 0,
  invalid: 0,
  oversized: 0,
  late: 0,
  future: 0,
  limit: 0,
  unpaired: 0,
  duplicate: 0,
};

function countAlerts({ alerts }: AgentSnapshot): Labelled<number>[] {
  const counts = new Map<string, Labelled<number>>();
  for (const { model, version, kind, state, subjects, silenced } of alerts) {
    for (const subject of subjects.length > 0 ? subjects : [""]) {
      const labels = { model, version, kind, state, subject, silenced: String(silenced) };
      const key = JSON.stringify(labels);
      counts.set(key, [(counts.get(key)?.[0] ?? 0) + 1, labels]);
    }
  }
  return [...counts.values()];
}

function countOverflow({ overflow, fairness }: KeptReport): Labelled<number>[] {
  const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
  return byKey("kind", {
    categories: total(Object.values(overflow?.categories ?? {})),
    columns: overflow?.columns ?? 0,
    groups: total(Object.values(fairness).map((attribute) => attribute.overflow)),
  });
}

function columnGauges(what: "feature" | "output", columns: Select<AgentSnapshot, ColumnReport>): Metric[] {
  return [
    // Prometheus keeps the label "quantile" for summaries.
    gauge(`${what}_quantile`, `Quantiles of the ${what}.`, columns, (c) =>
      byKey<Figure>("percentile", { ...c.quantiles }),
    ),
    gauge(`${what}_missing`, "Events without a usable value.", columns, (c) => c.missing),
    gauge(`${what}_drifted`, `1 when the ${what} drifted, else 0.`, columns, (c) => Number(c.drift.drifted)),
    gauge(`${what}_drift_effect`, "Share of events that moved, 0 to 1.", columns, (c) => c.drift.effect),
    gauge(`${what}_drift_p_value`, "P-value before correction across columns.", columns, (c) => c.drift.pValue),
    gauge(`${what}_drift_psi`, "Population stability index.", columns, (c) => c.drift.psi),
    gauge(`${what}_drift_jensen_shannon`, "Jensen-Shannon distance.", columns, (c) => c.drift.jensenShannon),
    gauge(`${what}_drift_chi_square`, "Chi-square statistic.", columns, (c) => c.drift.chiSquare),
    gauge(`${what}_drift_ks`, "Kolmogorov-Smirnov statistic.", columns, (c) => c.drift.ks),
    gauge(`${what}_drift_wasserstein`, "Wasserstein distance.", columns, (c) => c.drift.wasserstein),
  ];
}

// prettier-ignore
export const METRICS: readonly Metric[] = [
  counter("events_accepted", "Events accepted.", ({ events }) => [[events.accepted]]),
  counter("events_rejected", "Events set aside.", ({ events }) => byKey("reason", { ...NO_REJECTIONS, ...Object.fromEntries(events.rejected) })),
  gauge("lag_messages", "Messages not read yet.", agent, (a) => byKey("partition", Object.fromEntries(a.backlog))),
  counter("gaps", "Jumps in a partition's offsets.", ({ gaps }) => byKey("cause", gaps.byCause)),
  counter("messages_lost", "Messages that Kafka deleted before they were read.", ({ gaps }) => [[gaps.lostMessages]]),
  counter("evicted", "Models and versions that gave up their place at a cap.", ({ evicted }) => byKey("kind", { ...evicted })),
  gauge("damaged_databases", "Databases that were set aside and are still in the state folder.", agent, (a) => a.damagedDatabases),
  counter("calls_paired", "Logged calls whose request and response met.", ({ pairs }) => [[pairs.paired]]),
  counter("halves_duplicate", "Logged requests and responses that came again.", ({ pairs }) => [[pairs.duplicates]]),
  counter("halves_unpaired", "Logged requests and responses that were given up on.", ({ pairs }) => byKey("side", { request: pairs.unpairedRequests, response: pairs.unpairedResponses })),
  gauge("halves_waiting", "Logged requests and responses that wait for their other half.", agent, (a) => a.pairs.waiting),

  gauge("window_events", "Events in the latest window.", windows, (w) => w.count),
  gauge("window_overflow", "Values in the latest window that met a cap.", windows, countOverflow),
  gauge("window_end_timestamp_seconds", "When the latest window ended.", windows, (w) => Date.parse(w.end ?? "") / 1000),
  ...columnGauges("feature", features),
  ...columnGauges("output", outputs),
  gauge("feature_excir", "ExCIR: 1 rises with the output, 0 falls with it.", features, (f) => f.excir),
  gauge("class_excir", "ExCIR against one class's score.", attributions, (a) => a.classes.flatMap(({ target, excir }) => inOrder(a.order, excir, { output: target }))),
  gauge("group_excir", "ExCIR within one protected group.", attributions, (a) => a.groups.flatMap(({ attribute, group, excir }) => inOrder(a.order, excir, { attribute, group }))),
  gauge("feature_mcir", "MCIR score.", features, (f) => f.mcir.score),
  gauge("feature_unique_information", "Information on the output unique to the feature.", features, (f) => f.mcir.uniqueInformation),
  gauge("attribution_eri", "ERI: how far the ranking of features can be relied on.", reliability, (r) => r.value),
  gauge("attribution_eri_part", "The three parts of ERI.", reliability, (r) => byKey("part", { fidelity: r.fidelity, non_redundancy: r.nonRedundancy, stability: r.stability })),

  gauge("fairness_impact_ratio", "The lowest selection rate over the highest.", attributes, (a) => a.impactRatio),
  gauge("fairness_parity_difference", "The widest gap between selection rates.", attributes, (a) => a.parityDifference),
  gauge("fairness_equal_opportunity", "The widest gap between true positive rates.", labelledAttributes, (a) => a.equalOpportunity),
  gauge("fairness_false_positive_gap", "The widest gap between false positive rates.", labelledAttributes, (a) => a.falsePositiveGap),
  gauge("fairness_equalised_odds", "The wider of the gaps in true and false positive rates.", labelledAttributes, (a) => a.equalisedOdds),
  gauge("fairness_predictive_parity", "The widest gap between precisions.", labelledAttributes, (a) => a.predictiveParity),
  gauge("fairness_group_events", "Events of the group.", groups, (g) => g.count),
  gauge("fairness_selection_rate", "Share of the group that was selected.", groups, (g) => g.selectionRate),
  gauge("fairness_false_positive_rate", "False positive rate of the group.", labelledGroups, (g) => g.falsePositiveRate),
  gauge("fairness_false_negative_rate", "False negative rate of the group.", labelledGroups, (g) => g.falseNegativeRate),
  gauge("fairness_true_positive_rate", "True positive rate of the group.", labelledGroups, (g) => g.truePositiveRate),
  gauge("fairness_precision", "Precision of the group.", labelledGroups, (g) => g.precision),
  gauge("fairness_calibration_gap", "Gap between the group's scores and outcomes.", labelledGroups, (g) => g.calibrationGap),
  gauge("fairness_group_labelled_events", "Events of the group with a label.", labelledGroups, (g) => g.labelled),

  gauge("performance_labelled_events", "Events with a label.", performance, (p) => p.labelled),
  gauge("performance_accuracy", "Accuracy on labelled events.", performance, (p) => p.accuracy),
  gauge("performance_precision", "Precision on labelled events.", performance, (p) => p.precision),
  gauge("performance_recall", "Recall on labelled events.", performance, (p) => p.recall),
  gauge("performance_f1", "F1 on labelled events.", performance, (p) => p.f1),
  gauge("performance_auc", "Area under the ROC curve.", performance, (p) => p.auc),
  gauge("performance_brier", "Brier score.", performance, (p) => p.brier),
  gauge("performance_calibration_error", "Calibration error.", performance, (p) => p.calibrationError),
  gauge("performance_mae", "Mean absolute error.", performance, (p) => p.mae),
  gauge("performance_rmse", "Root mean squared error.", performance, (p) => p.rmse),
  gauge("performance_r2", "Coefficient of determination.", performance, (p) => p.r2),
  gauge("estimated_accuracy", "Accuracy expected from scores alone.", estimates, (e) => e.accuracy),
  gauge("estimated_precision", "Precision expected from scores alone.", estimates, (e) => e.precision),
  gauge("estimated_recall", "Recall expected from scores alone.", estimates, (e) => e.recall),
  gauge("estimated_f1", "F1 expected from scores alone.", estimates, (e) => e.f1),

  counter("notifications_sent", "Notifications that the destination took.", within(destinations, (d) => [[d.sent]])),
  counter("notifications_failed", "Attempts that failed.", within(destinations, (d) => [[d.failed]])),
  counter("notifications_refused", "Notifications skipped after refusals.", within(destinations, (d) => [[d.refused]])),
  counter("notifications_lost", "Changes dropped by retention before delivery.", within(destinations, (d) => [[d.lost]])),
  gauge("notifications_waiting", "Changes that the destination has yet to be told of.", destinations, (d) => d.waiting),
  gauge("silences", "Silences in force.", agent, (a) => a.silences),
  gauge("config_last_reload_successful", "0 when the last reload failed, else 1.", agent, (a) => Number(a.lastReloadSucceeded)),

  gauge("alerts", "Pending and firing alerts that name the subject.", agent, countAlerts),
  gauge("audits_queued", "Audits that have not finished.", agent, (a) => a.queuedAudits),
  gauge("audit_verdict", "1 for the verdict of the latest audit.", audits, (a) => [[1, { verdict: a.verdict }]]),
  gauge("audit_check_status", "1 for the status of the check.", checks, (c) => [[1, { status: c.status }]]),
  gauge("audit_check_figure", "A figure that the check reported.", checks, (c) => byKey("figure", c.metrics)),
];
