import { deciderOf } from "../../models/decider.js";
import type { Row } from "../../models/rows.js";
import { Deadline } from "../deadline.js";
import { findDiverse } from "../diverse.js";
import type { Draw } from "../from-draws.js";
import { isDrawingMethod } from "../generative/settings.js";
import type { Counterfactual, Problem } from "../generator.js";
import { allGenerators } from "../generators.js";
import { costsFromImportances } from "../importances.js";
import { awayFrom } from "../outcomes.js";
import type { Safety } from "../psce/report.js";
import { repriced } from "../space.js";
import { searchByDrawing } from "./by-drawing.js";
import { type ExplainTask, inGroups, type Subject } from "./task.js";

export interface Answers {
  /** Best first, by the method's own ranking. */
  readonly found: readonly (Counterfactual & { readonly drawn?: Draw; readonly safety?: Safety })[];
  readonly factors?: readonly number[];
}

/** Changes of each row that give it another class, or the target class. */
export function explainByCounterfactuals(
  task: ExplainTask,
  subjects: readonly Subject[],
  importances: ReadonlyMap<Row, readonly number[]>,
  own?: typeof bySearching,
): Promise<Map<Row, Answers>> {
  const { model, rule, space, reference, settings, search } = task;
  const { target, method, candidates } = settings;
  const steering = settings.costsFromAttributions ? [...importances] : [];
  const spaces = new Map(steering.map(([origin, values]) => [origin, repriced(space, costsFromImportances(values))]));
  // Whoever asks for many draws means them to be scored.
  const draws = isDrawingMethod(method) || method === "random" ? candidates : 0;
  const maxEvaluations = Math.max(search.maxEvaluations, 2 * draws);
  const shared = { space, spaces, reference, seed: search.seed, maxEvaluations, deadline: new Deadline() };
  const show = (fraction: number): void => task.onProgress?.("counterfactuals", fraction);
  const usual = isDrawingMethod(method) ? searchByDrawing(task, method) : bySearching;

  return inGroups(
    subjects,
    ({ label }) => target ?? label,
    show,
    (label, origins, onProgress) => {
      const decider =
        target === undefined ? awayFrom(model, rule, label) : deciderOf(model, { ...rule, favourable: label });
      return (own ?? usual)(task, { ...shared, decider, onProgress }, origins);
    },
  );
}

function bySearching({ settings, search }: ExplainTask, problem: Problem, origins: Row[]): Promise<Answers[]> {
  const name = settings.method === "counterfactual" ? "grad-search" : settings.method;
  const generator = allGenerators({ ...search, ...settings }).find((known) => known.name === name);
  if (!generator) throw new RangeError(`No generator is named ${name}.`);
  return findDiverse(generator, problem, origins, settings);
}
