import type { FeatureReport } from "../../src/evaluation/report.js";
import { finiteOrNull } from "../../src/stats/descriptive.js";
import type { AttributionRow, AttributionsBody } from "./bodies.js";
import { own } from "./column-view.js";
import { EXCIR_SLOT, INFORMATION_SLOT, SLOTS } from "./digest.js";
import { matches, type Page } from "./drift-view.js";
import { groupExcirOf } from "./group-excir.js";
import { locator, mapInTurns, type Selection, shownReport, shownWindow } from "./selection.js";

export interface AttributionChoice extends Page {
  readonly window?: number;
  /** Only these features. */
  readonly names?: readonly string[];
}

const MOST_BLOCKS = 20;
const MOST_TWINS = 20;
const MOST_ATTRIBUTES = 4;

/** Features by their ExCIR strength in the window or in the reference, so that one which lost it stays in sight. */
export async function attributionsView(selection: Selection, choice: AttributionChoice): Promise<AttributionsBody> {
  const { history, groups, frame } = selection;
  const report = shownReport(selection, choice.window);
  const references = (report && history.reference(report.reference)?.features) ?? {};
  const weightOf = ([name, { strength }]: [string, FeatureReport]): number =>
    Math.max(strength ?? -1, own(references, name)?.attribution?.strength ?? -1);
  const found = Object.entries(report?.attribution ? report.features : {})
    .filter(([name]) => matches(name, choice) && (choice.names?.includes(name) ?? true))
    .sort((a, b) => weightOf(b) - weightOf(a));
  const shown = found.slice(choice.offset, choice.offset + choice.limit);
  const locators = shown.map(([name]) => locator(history, name, false));
  const byBucket = await mapInTurns(groups, (group) => {
    const head = group[group.length - 1];
    const figures = history.figures(head.sequence);
    return locators.map((placeIn) =>
      placeIn(head) < 0 ? undefined : figures?.slice(placeIn(head) * SLOTS, (placeIn(head) + 1) * SLOTS),
    );
  });
  const rows = shown.map(([name, { kind, excir, mcir }], row): AttributionRow => {
    const before = own(references, name)?.attribution;
    const series = (slot: number): (number | null)[] =>
      byBucket.map((bucket) => finiteOrNull(Number(bucket[row]?.[slot].toPrecision(4))));
    return {
      name,
      kind,
      excir,
      information: mcir.uniqueInformation,
      significant: mcir.status === "significant",
      twins: mcir.twins?.slice(0, MOST_TWINS) ?? [],
      follows: mcir.leader?.name ?? null,
      reference: before ? { excir: before.excir, information: before.mcir.uniqueInformation } : null,
      history: { excir: series(EXCIR_SLOT), information: series(INFORMATION_SLOT) },
    };
  });
  const whole = report?.attribution;
  const blocks = whole?.blocks.toSorted((a, b) => (b.strength ?? 0) - (a.strength ?? 0)).slice(0, MOST_BLOCKS) ?? [];
  const attributes = [...new Set(whole?.groups.map(({ attribute }) => attribute))].slice(0, MOST_ATTRIBUTES);
  return {
    ...frame,
    window: shownWindow(report),
    attribution: whole ? { rows: whole.rows, eri: whole.eri, blocks } : null,
    total: found.length,
    rows,
    byGroup: attributes.flatMap((attribute) => (report && groupExcirOf(report, attribute)) ?? []),
  };
}
