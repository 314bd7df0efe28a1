// The laws that every check keeps.
import { describe, expect, test } from "vitest";
import { CHECKS } from "../../src/audit/checks.js";
import { conclude } from "../../src/audit/conclude.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import { applicants, contextOf, needsIncome } from "./support.js";

describe.each(CHECKS)("$name", (check) => {
  const run = async (candidate, options) => runCheck(check, await contextOf(needsIncome(50), candidate, options));

  test("a model against itself passes", async () => {
    expect(await run(needsIncome(50))).toMatchObject({ name: check.name, status: "pass" });
  });

  test("the order of the rows does not matter, and the result survives JSON", async () => {
    const result = await run(needsIncome(70));
    expect(await run(needsIncome(70), { records: applicants(600).toReversed() })).toEqual(result);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("too few rows are inconclusive", async () => {
    expect((await run(needsIncome(50), { records: applicants(8) })).status).toBe("inconclusive");
  });

  test("a budget that ends part-way is inconclusive", async () => {
    let ticks = 0;
    const result = await run(needsIncome(50), { deadline: new Deadline(3, () => ticks++) });
    expect(result).toMatchObject({ status: "inconclusive", summary: expect.stringContaining("timeBudgetSeconds") });
  });

  test("it is skipped with the reason when a model cannot give what it needs", async () => {
    const result = await run(needsIncome(50), { overrides: { gives: new Set() } });
    expect(result.status).toBe("skipped");
    expect(result.summary).toContain(check.needs[0]);
    expect(result.summary).toContain("candidate");
  });

  test("feature values appear in examples alone", async () => {
    const records = applicants(600).map((record, i) => ({ ...record, note: `private-${i % 3}` }));
    const result = await run(needsIncome(80), { records });
    expect(JSON.stringify({ ...result, examples: [] })).not.toContain("private-");
    expect(JSON.stringify(await run(needsIncome(80), { records, settings: { examples: 0 } }))).not.toContain(
      "private-",
    );
  });
});

test.each([
  [["pass", "skipped"], "pass"],
  [["pass", "warn"], "warn"],
  [["warn", "inconclusive"], "inconclusive"],
  [["inconclusive", "fail"], "fail"],
  [["skipped"], "inconclusive"],
])("checks that say %j conclude %s", (statuses, verdict) => {
  expect(conclude(statuses.map((status) => ({ name: status, status, summary: status, metrics: {} }))).verdict).toBe(
    verdict,
  );
});
