// `explain` with mcce, tvae or diffusion.
import type { Row } from "../../models/rows.js";
import { bySparsityThenGower, type Closeness, closenessOf } from "../changes.js";
import { fromDraws } from "../from-draws.js";
import { accountOf, drawingNotes } from "../generative/account.js";
import { drawerOf } from "../generative/drawers.js";
import type { DrawingMethod } from "../generative/settings.js";
import { type Counterfactual, findCounterfactuals, type Problem } from "../generator.js";
import type { Answers } from "./by-counterfactuals.js";
import type { Findings } from "./report.js";
import type { ExplainTask } from "./task.js";

/** The result serves every class of rows with one trained network and one pool. */
export function searchByDrawing(
  { settings, space, generator: stored, onProgress }: ExplainTask,
  method: DrawingMethod,
): (task: ExplainTask, problem: Problem, origins: Row[]) => Promise<Answers[]> {
  const generator = fromDraws(method, drawerOf(method, settings, stored), { ...settings, onProgress });
  return async (_, problem, origins) =>
    (await findCounterfactuals(generator, problem, origins)).map((found, i) => {
      const closeness = ({ row }: Counterfactual): Closeness => closenessOf(space, origins[i], row);
      const ranked = found.sort((a, b) => bySparsityThenGower(closeness(a), closeness(b)));
      return { found: ranked.map((answer) => ({ ...answer, drawn: generator.drawn.get(answer.row) })) };
    });
}

export function describeDrawing(
  { settings, generator }: ExplainTask,
  method: DrawingMethod,
  answers: readonly Answers[],
): Findings["generator"] {
  const account = accountOf(method, settings, generator !== undefined);
  const found = answers.flatMap((own) => own.found);
  const approximate = found.filter(({ drawn }) => drawn?.approximate).length;
  return { ...account, notes: drawingNotes(account, approximate, found.length) };
}
