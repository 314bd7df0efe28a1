// The gate at its defaults on harmless and harmful updates, beside a plain accuracy gate. docs/audit.md has the figures.
//
//   npm run bench:gate -- [--seeds 1,2] [--data adult,compas,taiwan] [--families logistic,forest,boosting]
//                         [--only harmless|harmful] [--without CHECKS] [--saved FOLDER]
//
// --saved keeps every check's figures, and reuses those that are there. Empty it after a change to a check or a limit.
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { wilsonInterval, Z_95 } from "../../../dist/src/stats/proportions.js";
import { auditCell } from "./audit-cell.js";

/** The plain gate fails a candidate whose accuracy is more than this below the baseline's. */
const ONE_POINT = 0.01;

const { values } = parseArgs({
  options: {
    seeds: { type: "string", default: "1" },
    data: { type: "string", default: "adult,compas,taiwan" },
    families: { type: "string", default: "logistic,forest,boosting" },
    only: { type: "string" },
    without: { type: "string", default: "" },
    saved: { type: "string" },
  },
});
const options = {
  dataFolder: fileURLToPath(new URL("../../../../shared/data/", import.meta.url)),
  saved: values.saved ?? mkdtempSync(join(tmpdir(), "plumbline-gate-")),
  only: values.only,
  without: values.without.split(","),
};
// Threads only contend with each other on models this small.
process.env.OMP_NUM_THREADS = process.env.OPENBLAS_NUM_THREADS = "1";

const all = [];
let unrealCount = 0;
for (const seed of values.seeds.split(",")) {
  for (const data of values.data.split(",")) {
    for (const family of values.families.split(",")) {
      const { results, unreal } = await auditCell({ data, family, seed }, options);
      all.push(...results);
      unrealCount += unreal.length;
      for (const { cell, kind, name, verdict, accuracyChange, checks } of results) {
        const raised = checks.filter(({ status }) => status === verdict && status !== "pass").map(({ name }) => name);
        console.error([cell, kind, name, (100 * accuracyChange).toFixed(1), verdict, ...raised].join("  "));
      }
    }
  }
}

const count = (results, ...verdicts) => results.filter(({ verdict }) => verdicts.includes(verdict)).length;
const blockedByAccuracy = (results) => results.filter(({ accuracyChange }) => accuracyChange < -ONE_POINT).length;
const rowOf = (results) => ({
  updates: results.length,
  ...Object.fromEntries(["pass", "warn", "inconclusive", "fail"].map((verdict) => [verdict, count(results, verdict)])),
  "accuracy gate fails": blockedByAccuracy(results),
});
function share(hits, trials) {
  const [low, high] = wilsonInterval({ hits, trials }, Z_95).map((end) => Math.round(100 * end));
  return `${hits} of ${trials} (${((100 * hits) / trials).toFixed(1)}%, 95% interval ${low} to ${high})`;
}

const [harmless, harmful] = ["harmless", "harmful"].map((wanted) => all.filter(({ kind }) => kind === wanted));
const subtle = harmful.filter(({ accuracyChange }) => Math.abs(accuracyChange) <= ONE_POINT);
const names = [...new Set([...harmless, ...harmful].map(({ name }) => name))];
console.table({
  ...Object.fromEntries(names.map((name) => [name, rowOf(all.filter((result) => result.name === name))])),
  "ALL HARMLESS": rowOf(harmless),
  "ALL HARMFUL": rowOf(harmful),
  "HARMFUL, WITHIN ONE POINT": rowOf(subtle),
});
// A warning exits with 0: it lets a harmless update through, and a harmful one too.
if (harmless.length > 0) {
  console.log(`Harmless let through (pass or warn): ${share(count(harmless, "pass", "warn"), harmless.length)}`);
  console.log(`Harmless passed with no warning:     ${share(count(harmless, "pass"), harmless.length)}`);
}
if (harmful.length > 0) {
  console.log(`Harmful failed:                      ${share(count(harmful, "fail"), harmful.length)}`);
  console.log(`${unrealCount} planted harms were not real at any dose, and are left out.`);
}
const cpuSeconds = all.flatMap(({ checks }) => checks).reduce((total, check) => total + check.cpuSeconds, 0);
console.log(`The checks took ${cpuSeconds.toFixed(0)} s of CPU. Their figures are in ${options.saved}.`);
