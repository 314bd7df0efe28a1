// Rules in plain, unescaped words, for the reports of `explain` and of an audit.
import type { ExampleRule } from "../../src/audit/report.js";
import type { StatedRule } from "../../src/explanations/rules/report.js";

export const DISTRIBUTIONS = {
  data: "each varies on its own, as often as its values do in the rows",
  uniform: "each varies on its own, evenly over its distinct values",
} as const;

const MINIMALITY = {
  local: "",
  subset: " No part of it is enough.",
  smallest: " It is the smallest on the row's path.",
};

export function ruleLines(rule: StatedRule, prediction: string): string[] {
  const { text, precision, recent, minimal } = rule;
  const shortest = minimal === null || text === "" ? "" : MINIMALITY[minimal];
  return [
    text === ""
      ? `That is the default outcome. With no feature held, it comes ${precision.text}.`
      : `If ${text}, it predicts ${prediction}. That holds ${precision.text}.${shortest}`,
    recent.matching === 0
      ? `None of the ${recent.rows} rows meets this.`
      : `${recent.matching} of the ${recent.rows} rows meet this, and it predicts ${prediction} for ${recent.agreeing} of them.`,
  ];
}

export function retentionLines({ outcome, rule, underCandidate, broken, successor }: ExampleRule): string[] {
  const premise = ({ text }: StatedRule): string => (text === "" ? "by default" : `if ${text}`);
  const { matching, rows, agreeing } = rule.recent;
  return [
    `${broken ? "broken:   " : "kept:     "} ${outcome} ${premise(rule)}`,
    `baseline:  ${rule.precision.text}`,
    `candidate: ${underCandidate.precision.text}`,
    `traffic:   ${matching} of ${rows} rows meet it; ${outcome}: ${agreeing} -> ${underCandidate.agreeing}`,
    `new rule:  ${successor.outcome} ${premise(successor.rule)}, ${successor.rule.precision.text}`,
  ];
}
