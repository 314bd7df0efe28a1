// A trained case as a problem for the generators, and the table of figures that every part of the benchmark prints.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { loadOnnxModels } from "../../../dist/connectors/onnx/load-models.js";
import { auditSettingsSchema } from "../../../dist/src/audit/settings.js";
import { Deadline } from "../../../dist/src/counterfactuals/deadline.js";
import { spaceOf } from "../../../dist/src/counterfactuals/space.js";
import { deciderOf } from "../../../dist/src/models/decider.js";
import { rowsBetween } from "../../../dist/src/models/rows.js";
import { batchOf, rowsOf } from "../../models/support.js";
import { caseFolder } from "./python.js";

export const DEFAULTS = auditSettingsSchema.parse({});

/** No cell of these files is quoted. */
export function readCsv(path) {
  const [names, ...rows] = readFileSync(path, "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((cells) => Object.fromEntries(names.map((name, j) => [name, cells[j]])));
}

/** The reference is the training rows. `test` has each test row with its place and whether it is accepted. */
export async function loadCase(name, immutable = []) {
  const folder = await caseFolder(name);
  const [train, test] = ["train", "test"].map((part) => readCsv(join(folder, `${part}.csv`)));
  const batch = batchOf([...train, ...test], { ignore: ["label"] });
  const { models, table } = await loadOnnxModels([join(folder, "model.onnx")], batch);
  const problem = {
    decider: deciderOf(models[0], {}),
    space: spaceOf(table, models, { immutable }),
    seed: DEFAULTS.seed,
    deadline: new Deadline(),
    reference: rowsBetween(table.rows, 0, train.length),
    maxEvaluations: DEFAULTS.maxEvaluations,
  };
  const rows = rowsBetween(table.rows, train.length, table.rows.count);
  const { accepted } = await problem.decider.decide(rows);
  return {
    folder,
    table,
    problem,
    test: rowsOf({ rows }).map((row, index) => ({ row, index, accepted: accepted[index] === 1 })),
    accuracy: JSON.parse(readFileSync(join(folder, "accuracy.json"), "utf8")),
  };
}

/** The result of `work`, and the CPU time that all threads of this process spent meanwhile. */
export async function timed(work) {
  const start = process.cpuUsage();
  const result = await work();
  const { user, system } = process.cpuUsage(start);
  return { result, seconds: (user + system) / 1e6 };
}

export const atLeast = (least) => ({ text: `>= ${+least.toPrecision(3)}`, holds: (value) => value >= least });
export const atMost = (most) => ({ text: `<= ${+most.toPrecision(3)}`, holds: (value) => value <= most });
export const below = (bound) => ({ text: `< ${+bound.toPrecision(3)}`, holds: (value) => value < bound });
export const within = (centre, reach) => ({
  text: `${centre} ± ${reach}`,
  holds: (value) => Math.abs(value - centre) <= reach,
});

/** Prints one figure. A missed target makes the benchmark exit with 1. */
export function figure(name, value, target) {
  const met = target?.holds(value);
  if (met === false) process.exitCode = 1;
  const verdict = target ? `${target.text.padEnd(14)}${met ? "met" : "MISSED"}` : "";
  console.log(`  ${name.padEnd(56)}${String(+value.toPrecision(3)).padEnd(10)}${verdict}`.trimEnd());
}
