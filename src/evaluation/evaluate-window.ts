import {
  type AttributionReport,
  evaluateAttribution,
  excirByGroup,
  type GroupAttribution,
  type WindowView,
} from "../attribution/index.js";
import { isoTime } from "../events/time.js";
import type { FeatureReport, WindowReport } from "./report.js";
import { groupingsOf } from "../outcomes/groups.js";
import type { OutcomeProfile, OutcomeSummary } from "../outcomes/outcome-summary.js";
import { readOutcomes } from "../outcomes/read-outcomes.js";
import type { EncodedRows } from "../profile/encoded-rows.js";
import { encodeRows } from "../profile/reference-profile.js";
import type { Rules } from "../settings/rules.js";
import type { WindowPlace } from "../windows/open-window.js";
import type { WindowSummary } from "../windows/window-summary.js";
import { reportColumns } from "./column-report.js";
import { reportDependence } from "./dependence-report.js";
import { reportFairness } from "./fairness-report.js";
import { reportPerformance } from "./performance-report.js";

/** A closed window with its figures. Monitors read it and never change it. */
export interface Evaluation {
  readonly summary: WindowSummary;
  readonly report: WindowReport;
  readonly attribution: AttributionReport | null;
  readonly view: WindowView;
}

const UNATTRIBUTED = { excir: null, mcir: { score: null, uniqueInformation: null } } as const;

/** Pure: the same summary and rules always give the same report. */
export function evaluateWindow(
  summary: WindowSummary,
  rules: Rules,
  { model, sequence, place }: { model: string; sequence: number; place: Pick<WindowPlace, "version" | "span"> },
): Evaluation {
  const { profile } = summary;
  const view = viewOf(summary);
  const attribution =
    profile.attribution && summary.attribution && evaluateAttribution(profile.attribution, summary.attribution, view);
  const { features: attributed, ...windowAttribution } = attribution ?? { features: null };
  const columns = reportColumns([...summary.features, ...summary.outputs], rules);
  const features = summary.features.map(({ name }, index): [string, FeatureReport] => [
    name,
    { ...columns[index], ...(attributed?.[index] ?? UNATTRIBUTED) },
  ]);
  const report: WindowReport = {
    format: 1,
    model,
    version: place.version,
    sequence,
    start: isoTime(place.span?.startMs ?? summary.firstTimeMs),
    end: isoTime(place.span?.endMs ?? summary.lastTimeMs),
    count: summary.count,
    reference: profile.id,
    features: Object.fromEntries(features),
    outputs: Object.fromEntries(summary.outputs.map(({ name }, index) => [name, columns[features.length + index]])),
    newColumns: Object.fromEntries(summary.newColumns.ranked().filter(([, rows]) => rows > 0)),
    dependence: reportDependence(profile, view.sample(), summary.count, rules),
    attribution:
      "rows" in windowAttribution
        ? { ...windowAttribution, order: features.map(([name]) => name), groups: attributeGroups(summary, view) }
        : null,
    ...reportOutcomes(profile.outcome, summary.outcomes),
  };
  return { summary, report, attribution, view };
}

export function reportOutcomes(
  profile: OutcomeProfile,
  outcomes: OutcomeSummary,
): Pick<WindowReport, "fairness" | "performance"> {
  const trusted = outcomes.trusted();
  return {
    fairness: reportFairness(trusted.groups, profile.rule.scoreIsProbability),
    performance: reportPerformance(profile, trusted),
  };
}

function attributeGroups({ profile, sample, count }: WindowSummary, view: WindowView): GroupAttribution[] {
  const rows = sample.rows();
  if (profile.attribution === null || rows === null) return [];
  const groupings = groupingsOf(profile.outcome.groups, rows);
  return excirByGroup(profile.attribution, view.sample(), groupings, rows.length < count);
}

function viewOf(summary: WindowSummary): WindowView {
  const { profile } = summary;
  const rows = summary.sample.rows();
  if (rows === null) throw new RangeError("A window without rows cannot be evaluated.");
  const sample: EncodedRows = encodeRows(profile, rows, readOutcomes(profile.outcome.rule, rows));
  return {
    quantile: (feature, p) => summary.features[feature].quantiles.quantile(p),
    targetQuantile: (target, p) =>
      summary.outputs.find(({ name }) => name === profile.targets[target].name)?.quantiles.quantile(p) ?? NaN,
    sample: () => sample,
  };
}
