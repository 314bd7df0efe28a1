import { describe, expect, test } from "vitest";
import { readGeneratorFile } from "../../connectors/files/generator-file.js";
import { realisticRecourse } from "../../src/audit/realistic/realistic-recourse.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { staff, storedPath } from "../counterfactuals/generative/support.js";
import { contextOf, needsIncome } from "./support.js";

const records = staff(300).map(({ income, job, age }, i) => ({ income, job, age, group: i % 2 ? "a" : "b" }));

async function run(method, baseline, candidate, groups = []) {
  const generator = /tvae|diff/.test(method) ? await readGeneratorFile(storedPath(`${method}.generator`)) : undefined;
  const realistic = { method: generator ? undefined : method, rows: 24, candidates: 250 };
  const options = { records, generator, attributes: ["group"], protected: groups, settings: { realistic } };
  return runCheck(realisticRecourse, await contextOf(baseline, candidate, options));
}

describe.each(["mcce", "tvae", "diffusion"])("with %s", (method) => {
  test("a model shows no difference from itself", async () => {
    const { status, metrics, headline } = await run(method, needsIncome(60), needsIncome(60));
    expect(status).toBe("pass");
    expect(metrics).toMatchObject({ candidates: 250, baselineCoverage: 1, baselineSparsity: 1, stillAcceptedLow: 1 });
    const differences = Object.entries(metrics).filter(([name]) => /Difference|disagreement/.test(name));
    expect(differences.map(([, value]) => value)).toEqual(new Array(15).fill(0));
    expect(headline).toMatch(new RegExp(`${method}.* drew 250 candidates`));
  });

  test("new demands show in the features to change, the advice kept and the disagreement", async () => {
    const stricter = ({ income, job, age }) => Math.min(income - 60, job === "pilot" ? 1 : -1, age - 27.5);
    const { status, metrics, examples } = await run(method, needsIncome(60), stricter);
    expect(status).toBe("warn");
    expect(metrics.candidateSparsity - metrics.baselineSparsity).toBeGreaterThan(1);
    expect(metrics).toMatchObject({ "baselineChanges:job": 0, stillAccepted: 0 });
    expect(metrics["changesDifferenceLow:job"]).toBeGreaterThan(0.5);
    expect(metrics.disagreementLow).toBeGreaterThan(0.1);
    expect(examples[0].candidate.changes.job).toBe("pilot");
  });
});

test("recourse that needs a value that nobody has is lost, for everyone and in each group", async () => {
  const { advisory, headline, metrics, groups } = await run("mcce", needsIncome(60), needsIncome(500), ["group"]);
  expect([advisory, metrics.coverageDifferenceHigh]).toEqual(["fail", -1]);
  expect(headline).toMatch(/100.0% to 0.0%.*realistic.limits.coverageDrop/);
  expect(groups.map((group) => group.metrics.candidateCoverage)).toEqual([0, 0]);
});

test("without a generator it is skipped, and says how to run it", async () => {
  const result = await run(undefined, needsIncome(60), needsIncome(60));
  expect(result).toMatchObject({ status: "skipped", summary: expect.stringContaining("--generator") });
});
