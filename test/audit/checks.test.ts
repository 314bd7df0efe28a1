// The laws that every check keeps, and the policy that turns their findings into a verdict.
import { describe, expect, test } from "vitest";
import { CHECKS } from "../../src/audit/checks.js";
import { conclude } from "../../src/audit/conclude.js";
import { decisionsChanged } from "../../src/audit/decisions/decisions-changed.js";
import { CHECK_NAMES } from "../../src/audit/policy.js";
import { Deadline } from "../../src/counterfactuals/deadline.js";
import { people, runOn } from "./gate-support.js";
import { needsIncome } from "./support.js";

/** With all that any check needs: labels, the baseline's logged scores, and an irrelevant feature. */
const recordsOf = (count) =>
  people(count).map((record) => ({ ...record, score: 1 / (1 + Math.exp(-needsIncome(50)(record))) }));
const QUICK = {
  irrelevant: ["ticket"],
  rows: 30,
  steps: 2,
  flips: { draws: 1 },
  realistic: { method: "mcce", rows: 30, candidates: 50 },
  ledger: { rows: 25, steps: 2 },
  shap: { queries: 20, minQueries: 20, background: 4, confirmBackground: 8, searches: 1, resamples: 100 },
};

test("the policy lists the checks in the order they run", () => {
  expect(CHECKS.map(({ name }) => name)).toEqual(CHECK_NAMES);
});

describe.each(CHECKS)("$name", (check) => {
  const run = (candidate, { settings, ...options } = {}) =>
    runOn(check, needsIncome(50), candidate, {
      records: recordsOf(200),
      hasGradients: check.name === "robustness",
      settings: { ...QUICK, ...settings },
      ...options,
    });

  test("a model against itself passes", async () => {
    expect(await run(needsIncome(50))).toMatchObject({ name: check.name, status: "pass" });
  });

  test("the order of the rows does not matter, and the result survives JSON", async () => {
    const result = await run(needsIncome(70));
    expect(await run(needsIncome(70), { records: recordsOf(200).toReversed() })).toEqual(result);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  // It tests the files and not the update, and a few rows are enough to tell a wrong file.
  test.skipIf(check.name === "logged-scores")("too few rows are inconclusive", async () => {
    const settings = { checks: { [check.name]: "enforced" } };
    expect((await run(needsIncome(50), { records: recordsOf(8), settings })).status).toBe("inconclusive");
  });

  test("a budget that ends part-way is inconclusive, even for an advisory check", async () => {
    let ticks = 0;
    const settings = { checks: { [check.name]: "advisory" } };
    const result = await run(needsIncome(50), { deadline: new Deadline(2, () => ticks++), settings });
    expect(result).toMatchObject({ status: "inconclusive", summary: expect.stringContaining("timeBudgetSeconds") });
  });

  test("it is skipped with the reason when a model cannot give what it needs", async () => {
    const result = await run(needsIncome(50), { overrides: { gives: new Set() } });
    expect(result.status).toBe("skipped");
    expect(result.summary).toContain(check.needs[0]);
    expect(result.summary).toContain("candidate");
  });

  test("feature values appear in examples alone", async () => {
    const records = recordsOf(200).map((record, i) => ({ ...record, note: `private-${i % 3}` }));
    expect(JSON.stringify(await run(needsIncome(80), { records, settings: { examples: 0 } }))).not.toContain(
      "private-",
    );
  });
});

test.each([
  ["enforced", 1500, { status: "fail" }],
  ["advisory", 1500, { status: "warn", advisory: "fail" }],
  ["advisory", 8, { status: "warn", advisory: "inconclusive" }],
  ["off", 1500, { status: "skipped", summary: "The policy turns it off." }],
])("a harm that is %s, on %i rows, gives %j", async (mode, count, expected) => {
  const options = { records: people(count), settings: { checks: { "decisions-changed": mode } } };
  expect(await runOn(decisionsChanged, needsIncome(50), needsIncome(80), options)).toMatchObject(expected);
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

test("the lead gives three findings with what to do, and names the rest; a pass names what was not run", () => {
  const result = (name, status) => ({ name, status, headline: `Of ${name}.`, summary: "At length.", metrics: {} });
  const { summary } = conclude(CHECK_NAMES.slice(1, 6).map((name) => result(name, "fail")));
  expect(summary).toMatch(/^Of decisions-changed\. Look for .* Of protected-flips\. Retrain /);
  expect(summary).toMatch(/See also irrelevant-flips, perturbation-flips\.$/);
  expect(conclude([result("a", "pass"), result("b", "skipped")]).summary).toContain("Not run: b.");
});

test("the lead fits an alert: long findings after the first are only named", () => {
  const headline = (name) => `${name} ${"is at length ".repeat(15)}.`;
  const checks = CHECK_NAMES.map((name) => ({ name, status: "warn", headline: headline(name), metrics: {} }));
  expect(conclude(checks).summary).toBe(`${headline(CHECK_NAMES[0])} See also ${CHECK_NAMES.slice(1).join(", ")}.`);
});
