import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { auditFiles } from "../../agent/audit-worker/audit-files.js";
import { formatAuditJunit } from "../../agent/audit-worker/format-junit.js";
import { formatAuditMarkdown } from "../../agent/audit-worker/format-markdown.js";
import { formatAuditReport } from "../../agent/audit-worker/format-report.js";
import { DEMO_AUDIT } from "../../agent/demo/story.js";
import { conclude } from "../../src/audit/conclude.js";
import { ruleRetention } from "../../src/audit/rules/rule-retention.js";
import { loanJob, onlyChecks } from "../agent/audit-worker/support.js";
import { batchOf, readCsv } from "../models/support.js";
import { people, runOn, shareOf } from "./gate-support.js";
import { needsIncome } from "./support.js";

const made = (name) => fileURLToPath(new URL(`../fixtures/rules/${name}`, import.meta.url));
const checks = onlyChecks("rule-retention");

test("a candidate that turns on a group fails, and only examples hold the rules' values", async () => {
  const records = people(600);
  const biased = (row) => (row.group === "b" ? -1 : needsIncome(50)(row));
  const result = await runOn(ruleRetention, needsIncome(50), biased, { records, settings: { rules: { count: 4 } } });
  const [{ outcome, rule, broken, underCandidate, successor }] = result.examples;
  expect([result.status, outcome, broken]).toEqual(["fail", "accepted", true]);
  expect(rule.text).toMatch(/^income is at least [\d.]+$/);
  // A third of the rows are in the group.
  expect(underCandidate.precision.estimate).toBeCloseTo(2 / 3, 1);
  expect(successor).toMatchObject({ outcome: "refused", rule: { text: "group is b" } });
  const least = Math.min(...result.examples.filter((one) => one.broken).map((one) => one.rule.conditions[0].min));
  expect(result.metrics.overturned).toBe(shareOf(records, ({ income, group }) => income >= least && group === "b"));
  expect(result.metrics["baselineProtectedInRules:group"]).toBe(0);
  expect(result.metrics["candidateProtectedInRules:group"]).toBeGreaterThan(0);
  const widths = result.examples.filter((one) => one.broken).map((one) => one.rule.recent.agreeing);
  expect(widths).toEqual(widths.toSorted((a, b) => b - a));

  const report = { format: 1, ...conclude([result]), device: "cpu", checks: [result], steps: [] };
  for (const text of [formatAuditReport(report), formatAuditMarkdown(report)]) {
    expect(text).toContain(`broken:    accepted if ${rule.text}`);
    expect(text).toContain("group (protected)");
  }
  expect(formatAuditJunit(report) + JSON.stringify({ ...result, examples: [] })).not.toMatch(/at (least|most) \d/);
});

test("a rule that breaks only on rows that never occur is reported, and fails nothing", async () => {
  const records = people(400).map((row) => ({ ...row, ticket: row.income }));
  const byTicket = ({ ticket }) => needsIncome(50)({ income: ticket });
  const result = await runOn(ruleRetention, needsIncome(50), byTicket, { records, settings: { rules: { count: 2 } } });
  expect(result).toMatchObject({ status: "pass", metrics: { brokenRules: 2, overturned: 0 } });
});

test.each(["tree-pipeline", "logistic-pipeline"])("%s retains all of its own rules", async (name) => {
  const [path, rows] = [made(`${name}.onnx`), batchOf(readCsv(made("rows.csv")))];
  const job = { ...loanJob({ checks, examples: 8 }, 1), baseline: path, candidate: path, rows, protected: [] };
  const { examples } = (await auditFiles(job)).checks.find((check) => check.name === "rule-retention");
  expect(examples.length).toBeGreaterThan(4);
  for (const { broken, rule, underCandidate, successor } of examples) {
    expect([broken, successor.rule]).toEqual([false, rule]);
    expect(underCandidate.precision.low).toBeCloseTo(rule.precision.low, 12);
  }
});

test("the demo's audit shows a broken rule in words", async () => {
  const report = await auditFiles(loanJob({ ...DEMO_AUDIT, checks }, 1000));
  expect(formatAuditReport(report)).toMatch(
    /broken: +(accepted|refused) if .*savings is at (least|most) \d+.*\n +baseline: +9\d.*\n +candidate: [1-7]\d/,
  );
});
