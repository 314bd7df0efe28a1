// What an incident's page shows beside its sentence.
import type { Alert } from "../../src/alerts/alert.js";
import type { Rules } from "../../src/settings/rules.js";
import { attributionsView } from "./attributions-view.js";
import type { ColumnBody, Evidence, FairnessBody } from "./bodies.js";
import { type ColumnChoice, columnView, concernAt } from "./column-view.js";
import { FAIRNESS_FIGURES, type WindowHead } from "./digest.js";
import { fairnessView, proofOf } from "./fairness-view.js";
import type { History } from "./history.js";
import { splitAround, surroundingsOf } from "./incident-windows.js";
import { fullWindows, greatest, locator, mapInTurns, select, type Selection } from "./selection.js";
import { meanPerformance, timelineView } from "./timeline-view.js";

const MOST_COLUMNS = 3;
const MOST_ROWS = 12;

export async function evidenceOf(history: History, alert: Alert, rules: Rules): Promise<Evidence> {
  const selection = await select(history, surroundingsOf(history, alert));
  const { before, during } = splitAround(selection.heads, alert, rules);
  const full = fullWindows(during);
  const last = full.at(-1);
  const choice = { search: "", offset: 0, limit: MOST_ROWS, names: alert.subjects, window: last?.sequence };
  return {
    timeline: timelineView(selection),
    impact: {
      events: during.reduce((total, { count }) => total + count, 0),
      before: meanPerformance(before),
      during: meanPerformance(during),
    },
    columns: await columnsOf(selection, full, alert, rules),
    dependence: alert.kind === "drift" ? dependenceOf(history, full, alert) : [],
    fairness: alert.kind === "fairness" && last ? await worstFairness(selection, during, alert, rules) : null,
    attributions: alert.kind === "attribution" && last ? await attributionsView(selection, choice) : null,
  };
}

/** From the incident's first window, or else from its last. */
function dependenceOf(history: History, during: readonly WindowHead[], { subjects }: Alert): Evidence["dependence"] {
  for (const { sequence } of [...during.slice(0, 1), ...during.slice(-1)]) {
    const changes = history.report(sequence)?.dependence ?? [];
    const told = changes.filter(({ features }) => features.every((name) => subjects.includes(name)));
    if (told.length > 0) return told.slice(0, MOST_ROWS);
  }
  return [];
}

async function columnsOf(
  selection: Selection,
  during: readonly WindowHead[],
  alert: Alert,
  rules: Rules,
): Promise<ColumnBody[]> {
  if (during.length === 0 || alert.kind === "fairness") return [];
  const known = selection.history.columns(during[0].reference);
  const named = alert.kind === "performance" ? [] : alert.subjects;
  const subjects = named.flatMap((name) => known.find((column) => column.name === name) ?? []).slice(0, MOST_COLUMNS);
  const chosen: ColumnChoice[] = [...new Set([...subjects, ...known.filter(({ output }) => output).slice(0, 1)])];
  if (chosen.length === 0) return [];
  const placeIn = locator(selection.history, chosen[0].name, chosen[0].output);
  const missingIn = (head: WindowHead): number => head.missing[placeIn(head)] ?? 0;
  const isMissing = alert.kind === "quality" && during.some((head) => missingIn(head) > 0);
  const window = greatest(during, isMissing ? missingIn : (head) => concernAt(head, placeIn(head)))?.sequence;
  const bodies: ColumnBody[] = [];
  for (const { name, output } of chosen) bodies.push(await columnView(selection, { name, output, window }, rules));
  return bodies;
}

async function worstFairness(
  selection: Selection,
  during: readonly WindowHead[],
  { subjects }: Alert,
  rules: Rules,
): Promise<FairnessBody> {
  // A finding about an intersection has both of its attributes as subjects.
  const attributes = [subjects[0], subjects.slice(0, 2).join(" & ")];
  const windows = await mapInTurns(during, ({ sequence }) => {
    const digest = selection.history.fairness(sequence);
    return attributes.map((attribute) => {
      const excesses = FAIRNESS_FIGURES.map((figure) => {
        const limit = rules.fairness[figure];
        const proof = proofOf(figure, digest?.get(attribute)?.[figure]);
        return limit === null ? -Infinity : proof - (figure === "impactRatio" ? -limit : limit);
      });
      return { window: sequence, attribute, excess: Math.max(...excesses) };
    });
  });
  const { window, attribute } = greatest(windows.flat(), ({ excess }) => excess) ?? {};
  return fairnessView(selection, { window, attribute }, rules);
}
