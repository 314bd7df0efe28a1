import type { VNode } from "preact";
import type { ExampleRule } from "../../../src/audit/report.js";
import type { StatedRule } from "../../../src/explanations/rules/report.js";
import { count } from "../format.js";
import { Badge } from "../parts/icon.js";

function Conditions({ rule: { conditions } }: { rule: StatedRule }): VNode {
  if (conditions.length === 0) return <p>By default: no feature has to be held.</p>;
  return (
    <ul class="conditions">
      {conditions.map(({ text }, place) => (
        <li>
          <span class="muted">{place === 0 ? "If" : "and"}</span> {text}
        </li>
      ))}
    </ul>
  );
}

/** @param outcome Completes "then …", as in "it predicts 1". */
export function RuleView({ rule, outcome }: { rule: StatedRule; outcome: string }): VNode {
  const { rows, matching, agreeing } = rule.recent;
  return (
    <div class="rule">
      <Conditions rule={rule} />
      <p>
        <span class="muted">then</span> <strong>{outcome}</strong>. That holds {rule.precision.text}.
      </p>
      <p class="muted">
        {count(matching)} of {count(rows)} rows meet this, and {count(agreeing)} of them get that outcome.
      </p>
    </div>
  );
}

/** The two versions' rules for one row, side by side. */
export function RuleRetention({ example }: { example: ExampleRule }): VNode {
  const { outcome, rule, broken, underCandidate, successor } = example;
  return (
    <div class="rule-pair">
      <div class="rule">
        <div class="row">
          <h4>The baseline's rule</h4>
          <Badge tone={broken ? "bad" : "good"}>{broken ? "Broken" : "Kept"}</Badge>
        </div>
        <RuleView rule={rule} outcome={outcome} />
        <p>
          <strong>Under the candidate</strong> it holds {underCandidate.precision.text}, and for{" "}
          {count(underCandidate.agreeing)} of those rows.
        </p>
      </div>
      <div class="rule">
        <h4>The candidate's rule for the same row</h4>
        <RuleView rule={successor.rule} outcome={successor.outcome} />
      </div>
    </div>
  );
}
