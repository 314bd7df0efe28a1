import type { ReferenceReport } from "../../src/evaluation/reference-report.js";
import type { ColumnReport } from "../../src/evaluation/report.js";
import { minEffectOf, type Rules } from "../../src/settings/rules.js";
import { finiteOrNull } from "../../src/stats/descriptive.js";
import type { ColumnBody } from "./bodies.js";
import { DRIFTED, NO_EFFECT, QUANTILES, SHARE_SCALE, SLOTS, type WindowHead } from "./digest.js";
import { greatest, locator, mapInTurns, type Selection, shownReport, shownWindow } from "./selection.js";

export interface ColumnChoice {
  readonly name: string;
  readonly output: boolean;
  readonly window?: number;
}

/** One feature or output: a window against its reference, and its course over the selection. */
export async function columnView(selection: Selection, choice: ColumnChoice, rules: Rules): Promise<ColumnBody> {
  const { history, groups, frame } = selection;
  const { name, output } = choice;
  const placeIn = locator(history, name, output);
  const side = output ? "outputs" : "features";
  const report = shownReport(selection, choice.window);
  const profile = report && history.reference(report.reference);
  const reference = profile && own(profile[side], name);
  const current = report && own(report[side], name);

  const present = groups.map((group) => group.filter((head) => placeIn(head) >= 0));
  const worst = present.map((group) => greatest(group, (head) => concernAt(head, placeIn(head))));
  const names = reference?.levels?.slice(0, QUANTILES.length) ?? QUANTILES;
  const bands = await mapInTurns(worst, (head) => {
    const figures = head && history.figures(head.sequence);
    if (head === undefined || figures === undefined) return [];
    // Another reference may have ranked the levels differently.
    const stored: readonly string[] = history.columns(head.reference)[placeIn(head)]?.levels ?? QUANTILES;
    return names.map((band) => (stored.includes(band) ? figures[placeIn(head) * SLOTS + stored.indexOf(band)] : NaN));
  });
  return {
    ...frame,
    name,
    output,
    window: shownWindow(report),
    current: current ? withoutAttribution(current) : null,
    reference: reference ? { ...pickShared(reference), edges: reference.edges, levels: reference.levels } : null,
    importance: profile && !output ? importanceOf(profile, name) : null,
    minEffect: minEffectOf(rules, name),
    effect: worst.map((head) => effectOf(head ? concernAt(head, placeIn(head)) : -1)),
    drifted: [...present.keys()].filter((at) => present[at].some((head) => head.effects[placeIn(head)] >= DRIFTED)),
    missing: present.map((group) => {
      const head = greatest(group, (one) => one.missing[placeIn(one)]);
      return head ? head.missing[placeIn(head)] / SHARE_SCALE : null;
    }),
    bands: names.map((band, at) => ({ name: band, values: bands.map((values) => finiteOrNull(values[at] ?? NaN)) })),
    sequences: worst.map((head) => head?.sequence ?? null),
  };
}

/** Orders windows: any that drifted is above a small one whose large effect is chance. -1 without an effect. */
export function concernAt({ effects }: WindowHead, place: number): number {
  return place < 0 || effects[place] === NO_EFFECT ? -1 : effects[place];
}

export function effectOf(concern: number): number | null {
  return concern < 0 ? null : (concern & ~DRIFTED) / SHARE_SCALE;
}

/** A user's name, such as "constructor", must not find what every object inherits. */
export function own<Value>(record: Readonly<Record<string, Value>>, name: string): Value | undefined {
  return Object.hasOwn(record, name) ? record[name] : undefined;
}

type Shared = Pick<ColumnReport, "kind" | "missing" | "quantiles" | "bins">;

function pickShared({ kind, missing, quantiles, bins }: Shared): Shared {
  return { kind, missing, quantiles, bins };
}

function withoutAttribution(column: ColumnReport): ColumnReport {
  const { nonFinite, wrongType, categories, drift } = column;
  return { ...pickShared(column), nonFinite, wrongType, categories, drift };
}

function importanceOf({ features }: ReferenceReport, name: string): ColumnBody["importance"] {
  const strength = own(features, name)?.attribution?.strength ?? null;
  if (strength === null) return null;
  const all = Object.values(features).map(({ attribution }) => attribution?.strength ?? 0);
  return { rank: 1 + all.filter((other) => other > strength).length, of: all.length, strength };
}
