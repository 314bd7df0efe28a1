// The shell steps of the CI recipe, but the install, on a pull request in a real repository.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { LOAN_MODELS, LoanSimulator } from "../../../agent/demo/loan-simulator.js";
import { CLI } from "../../support/agent.js";
import { scratchFolder } from "../../support/scratch.js";
import { readShipped } from "../support.js";

const { env: FILES, jobs } = parse(readShipped("ci/github-actions.yml"));
const [TAKE_BASE, , AUDIT] = jobs.audit.steps.filter(({ run }) => run).map(({ run }) => run);

function pullRequest(change) {
  const [repository, temp] = [scratchFolder(), scratchFolder()];
  symlinkSync(CLI, join(temp, "plumbline"));
  const outputs = { GITHUB_OUTPUT: join(temp, "output"), GITHUB_STEP_SUMMARY: join(temp, "summary") };
  const env = { ...process.env, ...FILES, ...outputs, RUNNER_TEMP: temp, PATH: `${temp}:${process.env.PATH}` };
  const shell = (script) =>
    spawnSync("bash", ["-eo", "pipefail", "-c", script], { cwd: repository, env, encoding: "utf8" });
  const pathOf = (name) => (
    mkdirSync(dirname(join(repository, FILES[name])), { recursive: true }),
    join(repository, FILES[name])
  );
  const commit = () => shell("git init -q; git add -A; git -c user.name=t -c user.email=t@example.com commit -qm t");

  const rows = new LoanSimulator(1).next(2000, "ordinary").map(({ features }) => features);
  writeFileSync(pathOf("DATA"), [Object.keys(rows[0]), ...rows.map(Object.values)].join("\n"));
  writeFileSync(pathOf("CONFIG"), "audit: {rows: 60, checks: {shap-fragility: off}}");
  cpSync(LOAN_MODELS[1], pathOf("MODEL"));
  commit();
  change(pathOf);
  commit();
  expect(shell(TAKE_BASE)).toMatchObject({ status: 0 });
  return { changed: existsSync(outputs.GITHUB_OUTPUT), audit: () => shell(AUDIT), temp };
}

test("a worse model fails the gate, though its pull request turns the checks off", () => {
  const { changed, audit, temp } = pullRequest((pathOf) => {
    cpSync(LOAN_MODELS[2], pathOf("MODEL"));
    writeFileSync(pathOf("CONFIG"), "audit: {checks: {cost-of-recourse: off, recourse-ledger: off}}");
  });
  const { status, stderr } = audit();
  expect([changed, status], stderr).toEqual([true, 1]);
  expect(readFileSync(join(temp, "summary"), "utf8")).toMatch(/recourse/i);
  expect(existsSync(join(temp, "audit.html"))).toBe(true);
});

test("a pull request that leaves the model alone is not audited", () => {
  expect(pullRequest((pathOf) => writeFileSync(pathOf("CONFIG"), "window: 5")).changed).toBe(false);
});
