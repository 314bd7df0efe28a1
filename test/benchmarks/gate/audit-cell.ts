// Trains one baseline with its updates, and audits them in this process.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { auditFiles, buildLedgerFile } from "../../../dist/agent/audit-worker/audit-files.js";
import { resolveConfig } from "../../../dist/agent/config/resolve.js";
import { readRows } from "../../../dist/agent/read-rows.js";
import { conclude } from "../../../dist/src/audit/conclude.js";
import { CHECK_NAMES } from "../../../dist/src/audit/policy.js";
import { auditSettingsSchema } from "../../../dist/src/audit/settings.js";
import { silentLogger } from "../../../dist/src/logger.js";
import { builtOnce, REQUIREMENTS, runPython } from "../../support/python.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const SOURCES = ["plant.py", "tasks.py", "oracles.py"].map(here);
const BUILDS_ON = { plausibility: "cost-of-recourse" };

/**
 * One result for each update. Every check's figures are saved under `saved`, and a check found there is not run again.
 * A harmful update's audit stops at its first failed check, which settles the verdict.
 */
export async function auditCell({ data, family, seed }, { dataFolder, saved, only, without }) {
  const cell = `${data}-${family}-${seed}`;
  const folder = await builtOnce(`gate-${cell}`, [...SOURCES, REQUIREMENTS], (out) =>
    runPython(["-B", SOURCES[0], dataFolder, out, data, family, String(seed)]),
  );
  const manifest = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
  const config = resolveConfig({ defaults: { columns: { label: "label", protected: manifest.protected } } });
  const [{ rows }] = (await readRows(join(folder, "rows.csv"), config.columns, config, silentLogger)).values();
  const jobOf = (name) => ({
    baseline: join(folder, manifest.baseline.file),
    rows,
    kinds: new Map(),
    protected: manifest.protected,
    settings: auditSettingsSchema.parse({
      device: "cpu",
      // The budget is wall-clock time, which a busy machine would use up.
      timeBudgetSeconds: 3600,
      irrelevant: manifest.irrelevant,
      checks: Object.fromEntries(
        CHECK_NAMES.filter((other) => other !== name && other !== BUILDS_ON[name]).map((other) => [other, "off"]),
      ),
    }),
  });

  // Built once for the baseline, as the agent does while a version is live.
  let ledger;
  const runCheck = async (update, name) => {
    const file = join(saved, name, `${cell}-${update.file}.json`);
    if (existsSync(file)) return JSON.parse(readFileSync(file, "utf8"));
    const start = process.cpuUsage();
    if (name === "recourse-ledger") ledger ??= await buildLedgerFile(jobOf(name));
    const { checks } = await auditFiles({ ...jobOf(name), candidate: join(folder, update.file), ledger });
    const { user, system } = process.cpuUsage(start);
    const found = checks.find((check) => check.name === name);
    if (found === undefined) return { name, status: "skipped", summary: "", cpuSeconds: 0 };
    const result = { ...found, examples: undefined, cpuSeconds: (user + system) / 1e6 };
    mkdirSync(join(saved, name), { recursive: true });
    writeFileSync(file, JSON.stringify(result));
    return result;
  };

  const results = [];
  for (const kind of only ? [only] : ["harmless", "harmful"]) {
    for (const update of manifest[kind]) {
      const checks = [];
      for (const name of CHECK_NAMES.filter((name) => !without.includes(name))) {
        checks.push(await runCheck(update, name));
        if (kind === "harmful" && checks.at(-1).status === "fail") break;
      }
      const accuracyChange = update.accuracy - manifest.baseline.accuracy;
      results.push({ cell, kind, name: update.name, accuracyChange, checks, ...conclude(checks) });
    }
  }
  return { results, unreal: manifest.unreal };
}
