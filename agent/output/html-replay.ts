// Asks of a finished replay what the dashboard would ask of an agent.
import { attributionsView } from "../../connectors/dashboard/attributions-view.js";
import type { ColumnBody, FairnessBody, IncidentBody, ModelCard } from "../../connectors/dashboard/bodies.js";
import { columnView, concernAt } from "../../connectors/dashboard/column-view.js";
import { driftView } from "../../connectors/dashboard/drift-view.js";
import { evidenceOf } from "../../connectors/dashboard/evidence.js";
import { fairnessView, proofOf } from "../../connectors/dashboard/fairness-view.js";
import { type History, historyOfReports } from "../../connectors/dashboard/history.js";
import { cardOf, RECENT_WINDOWS } from "../../connectors/dashboard/overview.js";
import type { ReplayedModel, ReplayReport } from "../../connectors/dashboard/report-data.js";
import { ALL_TIME, fullWindows, greatest, locator, select } from "../../connectors/dashboard/selection.js";
import { timelineView } from "../../connectors/dashboard/timeline-view.js";
import { markSilenced } from "../../src/alerts/silence.js";
import type { Rules } from "../../src/settings/rules.js";
import type { ReplayResult } from "../replay.js";

/** These keep a report of a wide model to a few megabytes. The heat map always has every column. */
const MOST_DETAILED_COLUMNS = 200;
const MOST_DETAILED_INCIDENTS = 100;

export async function replayReportOf(result: ReplayResult, rulesOf: (model: string) => Rules): Promise<ReplayReport> {
  const alerts = [...result.alerts, ...result.pending].map((alert) => markSilenced(alert, []));
  const detailed = alerts.slice(-MOST_DETAILED_INCIDENTS);
  const incidents: IncidentBody[] = [];
  const cards: ModelCard[] = [];
  const models: ReplayedModel[] = [];
  for (const reference of result.references) {
    const { model: name, id, origin, rows } = reference;
    const windows = result.windows.filter(({ model }) => model === name);
    const history = historyOfReports(reference, windows);
    const versions = [...new Set(windows.map(({ version }) => version))];
    const model = { name, versions, windows: windows.length, reference: { id, origin, rows }, warmingUp: null };
    cards.push(cardOf(model, history, history.sequences(ALL_TIME).slice(-RECENT_WINDOWS)));
    models.push(await viewsOf(history, rulesOf(name)));
    for (const alert of detailed.filter((one) => one.model === name)) {
      const evidence = await evidenceOf(history, alert, rulesOf(name));
      incidents.push({ format: 1, alert, history: [], notifications: [], silences: [], audit: null, evidence });
    }
  }
  const { events, rejected } = result;
  return { kind: "replay", events, rejected, overview: { format: 1, models: cards, alerts }, models, incidents };
}

/** A file's last window may be a stub, so details are of a finding's worst window, or else of the last full one. */
async function viewsOf(history: History, rules: Rules): Promise<ReplayedModel> {
  const selection = await select(history, ALL_TIME);
  const { heads } = selection;
  const lastFull = fullWindows(heads).at(-1)?.sequence;
  const page = { search: "", offset: 0, limit: Infinity };
  const drift = await driftView(selection, page);
  const timeline = timelineView(selection);

  const columns: ColumnBody[] = [];
  for (const [place, { name, output, drifted }] of drift.rows.entries()) {
    if (place >= MOST_DETAILED_COLUMNS && !(output && name === timeline.outputs[0])) continue;
    const placeIn = locator(history, name, output);
    const candidates = drifted.flatMap((bucket) => selection.groups[bucket]);
    const window = greatest(candidates, (head) => concernAt(head, placeIn(head)))?.sequence ?? lastFull;
    columns.push({ ...(await columnView(selection, { name, output, window }, rules)), buckets: [] });
  }

  const fairness: FairnessBody[] = [await fairnessView(selection, { window: lastFull }, rules)];
  for (const [place, attribute] of fairness[0].attributes.entries()) {
    const proofIn = (sequence: number): number =>
      proofOf("impactRatio", history.fairness(sequence)?.get(attribute)?.impactRatio);
    const window = greatest(heads, ({ sequence }) => proofIn(sequence))?.sequence;
    fairness[place] = await fairnessView(selection, { attribute, window }, rules);
  }
  const attributions = await attributionsView(selection, { ...page, limit: MOST_DETAILED_COLUMNS, window: lastFull });
  return { timeline, drift, columns, fairness, attributions };
}
