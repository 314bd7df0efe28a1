import { InputError } from "../../errors.js";
import { labelsOf } from "../../explanations/rules/contests.js";
import { marginalsOf } from "../../explanations/rules/marginals.js";
import { foldingOf } from "../../explanations/rules/one-hot.js";
import { reasonerOf } from "../../explanations/rules/reasoner.js";
import { stateRule } from "../../explanations/rules/state.js";
import { UNSCORED } from "../../models/model.js";
import { rowAt, stackRows } from "../../models/rows.js";
import type { Explanation, Findings } from "./report.js";
import type { ExplainTask } from "./task.js";

/** Adds a rule to each explanation whose row the model can score. */
export async function explainByRules(task: ExplainTask, bare: readonly Explanation[]): Promise<Findings> {
  const { reference, rule: decision, settings } = task;
  const referenceLabels = await labelsOf(task.model, decision, reference);
  const scored = [...referenceLabels.keys()].filter((row) => referenceLabels[row] !== UNSCORED);
  if (scored.length === 0)
    throw new InputError(
      `${task.model.name} can score none of the rows that say what is usual. Give it some that it can.`,
    );
  const usual = scored.map((row) => rowAt(reference, row));
  const chosen = task.rows.map(({ origin }) => origin);

  const folding = foldingOf({ features: task.features, rows: stackRows([...usual, ...chosen], reference.width) });
  const [{ features }, model] = [folding, folding.wrap(task.model)];
  const rows = folding.fold(stackRows(usual, reference.width));
  const { distribution } = settings.rule;
  const marginals = marginalsOf(rows, distribution);
  const traffic = { features, rows, marginals, distribution };
  const origins = folding.fold(stackRows(chosen, rows.width));
  const labels = await labelsOf(model, decision, origins);
  const { seed } = task.search;
  const reasoner = await reasonerOf({ model, decision, features, marginals, settings: settings.rule, seed });

  const explanations: Explanation[] = [];
  for (const [i, label] of labels.entries()) {
    task.onProgress?.("rules", i / labels.length);
    const found = label === UNSCORED ? null : await reasoner.find(rowAt(origins, i), label);
    const rule = found && stateRule(traffic, found, reasoner.tier, (row) => referenceLabels[scored[row]] === label);
    explanations.push(rule ? { ...bare[i], rule } : bare[i]);
  }
  const rules = explanations.flatMap(({ rule }) => rule ?? []);
  const shareOf = (name: string): number =>
    rules.filter(({ conditions }) => conditions.some(({ feature }) => feature === name)).length / (rules.length || 1);
  return {
    explanations,
    importance: Object.fromEntries(features.map(({ name }) => [name, shareOf(name)])),
    ...(reasoner.reason !== undefined && { sampledBecause: reasoner.reason }),
  };
}
