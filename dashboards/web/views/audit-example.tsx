import type { VNode } from "preact";
import type { Example, ExampleDecision, ExampleRecourse } from "../../../src/audit/report.js";
import { cellText, number } from "../format.js";
import { BeforeAfter, type Variant } from "../parts/before-after.js";
import { RuleRetention } from "./rule.js";

export function AuditExample({ example }: { example: Example }): VNode {
  if ("rule" in example) return <RuleRetention example={example} />;
  if ("accepted" in example)
    return <BeforeAfter row={{ ...example.features, ...example.beforeAdvice }} variants={decisionVariants(example)} />;
  const variants = [
    { label: "Before", changes: {}, outcome: "Refused" },
    recourseVariant("Baseline asks", example.baseline),
    recourseVariant("Candidate asks", example.candidate),
  ];
  return <BeforeAfter row={example.features} variants={variants} />;
}

function recourseVariant(label: string, recourse: ExampleRecourse | null): Variant {
  if (recourse === null) return { label, changes: {}, outcome: "No way to be accepted was found" };
  const { changes, cost } = recourse;
  const outcome = Object.keys(changes).length === 0 ? "Accepted as it is" : `Accepted, at a cost of ${number(cost)}`;
  return { label, changes, outcome };
}

function decisionsText(baseline: boolean, candidate: boolean): string {
  const verb = (accepts: boolean): string => (accepts ? "accept" : "refuse");
  return baseline === candidate
    ? `Both ${verb(baseline)}`
    : `Baseline ${verb(baseline)}s, candidate ${verb(candidate)}s`;
}

function decisionVariants({ accepted, label, advice, beforeAdvice, flippedBy }: ExampleDecision): Variant[] {
  const { baseline, candidate } = accepted;
  const outcome = decisionsText(baseline, candidate) + (label === undefined ? "" : `; the label is ${cellText(label)}`);
  return [
    ...(beforeAdvice ? [{ label: "Before", changes: {}, outcome: "Baseline refuses" }] : []),
    { label: advice ? "After the advice" : flippedBy ? "Before" : "Row", changes: advice ?? {}, outcome },
    ...(flippedBy ? [{ label: "After", changes: flippedBy, outcome: decisionsText(baseline, !candidate) }] : []),
  ];
}
