import { expect, test } from "vitest";
import { formatAuditJunit } from "../../../agent/audit-worker/format-junit.js";
import { formatAuditMarkdown } from "../../../agent/audit-worker/format-markdown.js";
import { overallProgress } from "../../../agent/audit-worker/format-progress.js";
import { formatAuditReport } from "../../../agent/audit-worker/format-report.js";
import { conclude } from "../../../src/audit/conclude.js";
import { protectedFlips } from "../../../src/audit/flips/flip-checks.js";
import { performance } from "../../../src/audit/performance/performance.js";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { costOfRecourse } from "../../../src/audit/recourse/cost-of-recourse.js";
import { runCheck } from "../../../src/audit/run-checks.js";
import { applicants, contextOf, needsIncome } from "../../audit/support.js";
import { describeWith } from "../../support/outside.js";
import { runPython } from "../../support/python.js";

async function reportOf(candidate, options) {
  const context = await contextOf(needsIncome(50), candidate, options);
  const checks = [];
  for (const check of [performance, protectedFlips, costOfRecourse]) checks.push(await runCheck(check, context));
  return { format: 1, ...conclude(checks), device: "cpu", runtime: "onnxruntime-node", checks, steps: [] };
}

const withGroupNames = (suffix) =>
  reportOf(needsIncome(80), { records: applicants(200).map((row) => ({ ...row, group: row.group + suffix })) });

test("it gives the verdict, the groups, examples and the device", async () => {
  const text = formatAuditReport(await reportOf(needsIncome(80)));
  expect(text).toMatch(/^Audit verdict: FAIL\nThe typical cost.*\n\ncost-of-recourse: fail\n/);
  expect(text).toMatch(/group = b +40 .* (fail|warn)\n/);
  expect(text).toMatch(/candidate: income [\d.]+ -> 80(\.0\d*)? \(cost /);
  expect(text).toContain("Ran on cpu with onnxruntime-node.");
});

test("a flip is shown with the change that causes it", async () => {
  const text = formatAuditReport(await reportOf((row) => needsIncome(row.group === "b" ? 60 : 45)(row)));
  expect(text).toMatch(
    /candidate: (accepted, but refused after group a -> b|refused, but accepted after group b -> a)/,
  );
});

test("figures that cannot be computed are not printed as numbers", async () => {
  const text = formatAuditReport(await reportOf(() => -3));
  expect(text).toContain("no way to be accepted was found");
  expect(text).not.toMatch(/NaN|null|undefined|Infinity/);
});

test("users' text cannot move the cursor or start a line", async () => {
  const text = formatAuditReport(await withGroupNames("\u001b[2J\nPASS\u202e!"));
  expect(text).toContain("group = a\\u001b[2J\\u000aPASS\\u202e!");
});

test("in Markdown, users' text makes no cell, tag, link or mention, and cannot close a fence", async () => {
  const markdown = formatAuditMarkdown(await withGroupNames("|<b>[x](y) @team\n```"));
  expect(markdown).toMatch(/^## Model audit: FAIL\n/);
  expect(markdown).toContain("| group = a\\|\\<b\\>\\[x\\](y) @&#8203;team\\\\u000a\\`\\`\\` |");
  expect(markdown.match(/^```.*/gm)).toEqual(["```text", "```"]);
});

test("an audit that ended before its checks is an error in JUnit, not an empty suite", () => {
  const report = { format: 1, verdict: "inconclusive", summary: "It died.", device: null, checks: [], steps: [] };
  expect(formatAuditJunit(report)).toMatch(/errors="1"[^]*<error message="It died.">/);
});

describeWith(["python"], "JUnit", () => {
  test("Python's XML parser reads back each check, and users' text as it was", async () => {
    const read = `import json, sys, xml.etree.ElementTree as tree
cases = tree.fromstring(sys.argv[1]).iter("testcase")
print(json.dumps([[case.get("name"), case[0].tag, case[-1].text] for case in cases]))`;
    const xml = formatAuditJunit(await withGroupNames('<&"]]>\u0001'));
    expect(JSON.parse(await runPython(["-c", read, xml]))).toEqual([
      ["performance", "skipped", expect.stringContaining("no labels")],
      ["protected-flips", "system-out", expect.stringMatching(/^pass/)],
      ["cost-of-recourse", "failure", expect.stringContaining('group = a<&"]]>\\u0001')],
    ]);
  });
});

test("the progress bar runs once from 0 to 1 over all the steps", () => {
  const shown = ["load models", "score rows", ...CHECK_NAMES].flatMap((step) =>
    [0, 0.5, 1].map((fraction) => overallProgress(step, fraction)),
  );
  expect(shown).toEqual(shown.toSorted((a, b) => a - b));
  expect([shown[0], shown.at(-1)]).toEqual([0, 1]);
});
