import type { Rules } from "../../src/settings/rules.js";
import type { Estimate, FairnessBody, FairnessFigure } from "./bodies.js";
import { own } from "./column-view.js";
import { FAIRNESS_FIGURES } from "./digest.js";
import { groupExcirOf } from "./group-excir.js";
import { greatest, mapInTurns, type Selection, shownReport, shownWindow } from "./selection.js";

export interface FairnessChoice {
  /** The first, unless given. */
  readonly attribute?: string;
  readonly window?: number;
}

/** How sure a window is of a disparity. A small window's wide interval counts for little. */
export function proofOf(figure: FairnessFigure, estimate: Estimate | undefined): number {
  if (!estimate) return -Infinity;
  return figure === "impactRatio" ? -estimate.interval[1] : estimate.interval[0];
}

export async function fairnessView(selection: Selection, choice: FairnessChoice, rules: Rules): Promise<FairnessBody> {
  const { history, groups, frame } = selection;
  const report = shownReport(selection, choice.window);
  const attributes = Object.keys(report?.fairness ?? {});
  const attribute = choice.attribute ?? attributes.at(0) ?? null;
  const byBucket = await mapInTurns(groups, (group) =>
    group.map(({ sequence }) => ({
      sequence,
      figures: attribute === null ? undefined : history.fairness(sequence)?.get(attribute),
    })),
  );
  const worstOf = (figure: FairnessFigure): ((typeof byBucket)[number][number] | undefined)[] =>
    byBucket.map((windows) => greatest(windows, ({ figures }) => proofOf(figure, figures?.[figure])));
  const series = FAIRNESS_FIGURES.map((figure) => [
    figure,
    worstOf(figure).map((worst) => worst?.figures?.[figure] ?? null),
  ]);
  return {
    ...frame,
    attributes,
    attribute,
    window: shownWindow(report),
    current: (report && attribute !== null ? own(report.fairness, attribute) : null) ?? null,
    byGroup: report && attribute !== null ? groupExcirOf(report, attribute) : null,
    limits: rules.fairness,
    history: Object.fromEntries(series) as FairnessBody["history"],
    sequences: worstOf("impactRatio").map((worst) => worst?.sequence ?? null),
  };
}
