// A tree's score can be high a hair's breadth past a split, and a retrain moves splits. So a margin in the score is
// not enough: advice that stands on such a cliff is carried further from it.
import type { Counterfactual, Problem } from "../../counterfactuals/generator.js";
import { costOf, nearestPermitted } from "../../counterfactuals/space.js";
import { columnOf, type Row, stackRows } from "../../models/rows.js";
import { sortedFinite, standardDeviation } from "../../stats/descriptive.js";

/** In standard deviations of each changed feature: the step back that shows a cliff, and the steps on that are tried. */
const STEP_BACK = -0.1;
const STEPS_ON = [0.5, 0.25, 0.1];
/** A step back that loses more than this share of the margin has gone over a cliff. */
const MOST_LOST = 0.5;

/**
 * The advice, carried on by the longest step that keeps its margin wherever it stands on a cliff.
 * @param problem Its decider accepts the rows that have `margin`, and measures margins from there.
 */
export async function cushioned(
  { decider, space, reference }: Problem,
  margin: number,
  origins: readonly Row[],
  advice: readonly Counterfactual[],
): Promise<Counterfactual[]> {
  if (advice.length === 0) return [];
  const deviations = space.map((_, j) => standardDeviation(sortedFinite(columnOf(reference, j))));
  const stepped = (origin: Row, row: Row, step: number): Row =>
    row.map((to, j) => {
      const change = to - origin[j];
      if (space[j].kind === "category" || !change) return to;
      const length = Math.max(0, Math.abs(change) + step * deviations[j]);
      return nearestPermitted(space[j], origin[j], origin[j] + Math.sign(change) * length);
    });
  const steps = [STEP_BACK, ...STEPS_ON];
  const trials = advice.flatMap(({ row }, i) => steps.map((step) => stepped(origins[i], row, step)));
  const { accepted, margins } = await decider.decide(stackRows(trials, space.length));
  return advice.map((found, i) => {
    const back = i * steps.length;
    const further = STEPS_ON.findIndex((_, k) => accepted[back + 1 + k] === 1);
    if (margins[back] >= -MOST_LOST * margin || further < 0) return found;
    const row = trials[back + 1 + further];
    return { row, cost: costOf(space, origins[i], row) };
  });
}
