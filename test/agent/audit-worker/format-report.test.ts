import { expect, test } from "vitest";
import { formatAuditReport } from "../../../agent/audit-worker/format-report.js";
import { costOfRecourse } from "../../../src/audit/recourse/cost-of-recourse.js";
import { conclude } from "../../../src/audit/conclude.js";
import { runCheck } from "../../../src/audit/run-checks.js";
import { applicants, contextOf, needsIncome } from "../../audit/support.js";

async function formatted(candidate, options) {
  const checks = [await runCheck(costOfRecourse, await contextOf(needsIncome(50), candidate, options))];
  return formatAuditReport({
    format: 1,
    ...conclude(checks),
    device: "cpu",
    runtime: "onnxruntime-node",
    checks,
    steps: [],
  });
}

test("it gives the verdict, the groups, examples and the device", async () => {
  const text = await formatted(needsIncome(80));
  expect(text).toMatch(/^Audit verdict: FAIL\nThe typical cost/);
  expect(text).toMatch(/group = b +40 .* fail\n/);
  expect(text).toMatch(/candidate: income [\d.]+ -> 80(\.0\d*)? \(cost /);
  expect(text).toContain("Ran on cpu with onnxruntime-node.");
});

test("figures that cannot be computed are not printed as numbers", async () => {
  const text = await formatted(() => -3);
  expect(text).toContain("no way to be accepted was found");
  expect(text).not.toMatch(/NaN|null|undefined|Infinity/);
});

test("users' text cannot move the cursor or start a line", async () => {
  const records = applicants(200).map((record) => ({ ...record, group: `${record.group}\u001b[2J\nPASS\u202e!` }));
  expect(await formatted(needsIncome(80), { records })).toContain("group = a\\u001b[2J\\u000aPASS\\u202e!");
});
