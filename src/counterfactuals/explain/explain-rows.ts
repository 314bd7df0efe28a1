// Explains chosen rows of a table by the method that the settings name.
import { InputError } from "../../errors.js";
import { deciderOf } from "../../models/decider.js";
import { type Row, stackRows } from "../../models/rows.js";
import { finiteOrNull } from "../../stats/descriptive.js";
import { suggest } from "../../suggest.js";
import { cosine, sizesOf } from "../changes.js";
import { isDrawingMethod } from "../generative/settings.js";
import { outcomesOf } from "../outcomes.js";
import { explainByCounterfactuals } from "./by-counterfactuals.js";
import { describeDrawing } from "./by-drawing.js";
import { psceExplainer } from "./by-psce.js";
import { explainByRules } from "./by-rules.js";
import { explainByShap } from "./by-shap.js";
import { describeAnswers } from "./describe.js";
import type { ExplainedShap, Explanation, Findings } from "./report.js";
import { byFeature, decided, type ExplainTask, meanVector, type Subject } from "./task.js";

const UNSCORED_NOTE =
  "The model cannot score this row. Look for a missing cell, a fraction in an integer input, or a category that it was not trained on.";
const ON_TARGET_NOTE = "This row already has the target class.";

/** @throws InputError when a setting does not fit the model or the rows. */
export async function explainRows(task: ExplainTask): Promise<Findings> {
  const { model, space, rows, settings } = task;
  const target = targetOf(task);
  const origins = rows.map(({ origin }) => origin);
  // SHAP values need no decision, so a regression may go without a threshold. Its prediction is then its output.
  const undecided = settings.method === "shap" && model.scale === "value" && task.rule.threshold === undefined;
  const outcomes = await outcomesOf(model, undecided ? { threshold: 0 } : task.rule, stackRows(origins, space.length));
  const bare = rows.map(({ number, origin }, i): Explanation => {
    const { prediction, score } = decided(model, outcomes[i]);
    const explanation = {
      row: number,
      prediction: undecided ? score : prediction,
      score,
      features: task.cellsOf(origin),
    };
    return outcomes[i].label === null ? { ...explanation, note: UNSCORED_NOTE } : explanation;
  });
  const scored = outcomes.flatMap(({ label }, i): Subject[] => (label === null ? [] : [{ origin: origins[i], label }]));

  if (settings.method === "rule") return explainByRules(task, bare);
  if (settings.method === "shap") {
    const shap = await explainByShap(task, scored);
    const sizes = [...shap.values()].map((values) => magnitudes(task, values));
    return {
      explanations: bare.map((row, i) => (shap.has(origins[i]) ? { ...row, shap: shap.get(origins[i]) } : row)),
      importance: byFeature(space, meanVector(space, sizes)),
    };
  }

  const subjects = scored.filter(({ label }) => label !== target);
  const importances = await importancesOf(task, subjects);
  const psce = settings.method === "psce" ? await psceExplainer(task) : undefined;
  const answers = await explainByCounterfactuals(task, subjects, importances, psce?.search);
  const explanations: Explanation[] = [];
  for (const [i, origin] of origins.entries()) {
    const own = answers.get(origin);
    if (own) explanations.push({ ...bare[i], ...(await describeAnswers(task, origin, own, importances.get(origin))) });
    else explanations.push({ ...bare[i], counterfactuals: [], note: bare[i].note ?? ON_TARGET_NOTE });
  }
  const moves = [...answers].flatMap(([origin, { found }]) =>
    found.slice(0, 1).map(({ row }) => sizesOf(space, origin, row)),
  );
  const importance = meanVector(space, moves);
  const agreement = finiteOrNull(cosine(meanVector(space, [...importances.values()]), importance));
  return {
    explanations,
    importance: byFeature(space, importance),
    ...(settings.attributions && { agreement }),
    ...(psce && { psce: psce.summarise([...answers.values()]) }),
    ...(isDrawingMethod(settings.method) && {
      generator: describeDrawing(task, settings.method, [...answers.values()]),
    }),
  };
}

/** The target in the model's own spelling. */
function targetOf({ model, settings: { target } }: ExplainTask): string | undefined {
  if (target === undefined) return undefined;
  try {
    return deciderOf(model, { favourable: target, threshold: 0 }).favourable;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`The target "${target}" is no class of ${model.name}. ${suggest(target, model.classes)}`);
  }
}

async function importancesOf(task: ExplainTask, subjects: readonly Subject[]): Promise<Map<Row, readonly number[]>> {
  const { attributions } = task.settings;
  if (attributions === undefined) return new Map();
  if (attributions === "shap") {
    return new Map(
      [...(await explainByShap(task, subjects))].map(([origin, shap]) => [origin, magnitudes(task, shap)]),
    );
  }
  const names = task.space.map(({ name }) => name);
  const unknown = Object.keys(attributions).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`attributions names "${unknown}", which is not a feature. ${suggest(unknown, names)}`);
  }
  const given = magnitudes(task, { values: attributions });
  return new Map(subjects.map(({ origin }) => [origin, given]));
}

function magnitudes({ space }: ExplainTask, { values }: Pick<ExplainedShap, "values">): number[] {
  return space.map(({ name }) => (Object.hasOwn(values, name) ? Math.abs(values[name]) : 0));
}
