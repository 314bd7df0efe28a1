import { shapValues } from "../../explanations/shap.js";
import { deciderOf } from "../../models/decider.js";
import type { Row } from "../../models/rows.js";
import { sampleRows } from "../sample-rows.js";
import type { ExplainedShap } from "./report.js";
import { byFeature, classValue, type ExplainTask, inGroups, type Subject } from "./task.js";

/** SHAP values of a regression's output, or of the log-odds of the target, the favourable of two classes, or the row's own. */
export function explainByShap(task: ExplainTask, subjects: readonly Subject[]): Promise<Map<Row, ExplainedShap>> {
  const { model, rule, space, settings, search } = task;
  const isRegression = model.scale === "value";
  const background = sampleRows(task.reference, settings.background, search.seed);
  const classOf = ({ label }: Subject): string => {
    if (isRegression) return model.classes[1];
    return (
      settings.target ?? (model.classes.length > 2 ? label : (rule.favourable ?? rule.positive ?? model.classes[1]))
    );
  };
  const show = (fraction: number): void => task.onProgress?.("SHAP values", fraction);

  return inGroups(subjects, classOf, show, async (favourable, origins, onProgress) => {
    // A threshold would only shift the output and its expectation away from the model's own numbers.
    const decider = deciderOf(model, { favourable, threshold: isRegression ? 0 : undefined });
    const explained = await shapValues(decider, origins, { background, seed: search.seed, onProgress });
    return explained.map(({ values, margin, expected, exact }) => ({
      class: isRegression ? null : classValue(decider.favourable),
      values: byFeature(space, values),
      output: margin,
      expected,
      exact,
    }));
  });
}
