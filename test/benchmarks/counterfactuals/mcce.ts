// Tables 6.1 and 7.1 of Ohrt's thesis: means over the splits, with K = 10,000 and no change undone.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { closenessOf } from "../../../dist/src/counterfactuals/changes.js";
import { findCounterfactuals } from "../../../dist/src/counterfactuals/generator.js";
import { drawRow, fitChain } from "../../../dist/src/counterfactuals/mcce/chain.js";
import { mcce } from "../../../dist/src/counterfactuals/mcce/mcce.js";
import { spaceOf } from "../../../dist/src/counterfactuals/space.js";
import { cellsOf } from "../../../dist/src/models/table.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { Random } from "../../../dist/src/stats/random.js";
import { tableFrom } from "../../counterfactuals/support.js";
import { rowsOf } from "../../models/support.js";
import { atLeast, atMost, figure, loadCase, readCsv, timed, within } from "./cases.js";
import { runScript } from "./python.js";

const DATA_SETS = [
  {
    name: "adult",
    splits: 3,
    rows: 100,
    fixed: ["age", "sex"],
    targets: [within(3.43, 0.5), within(1.23, 0.35), atLeast(90), atLeast(0.91), atMost(0.01)],
  },
  {
    name: "diabetes",
    splits: 5,
    rows: 10,
    fixed: ["age"],
    targets: [within(4.56, 0.6), within(0.61, 0.2), atLeast(9), atLeast(0.77), atMost(0.06)],
  },
];
const FIGURES = [
  "sparsity",
  "Gower sum",
  "rows explained",
  "AUC of a model of real rows",
  "AUC lost on synthetic rows",
  "sparsity with needless changes undone",
  "CPU seconds to fit and search",
];

/** The test AUC of a model of the training rows, and of one of as many rows drawn given their labels. */
async function efficacy(folder, seed) {
  const table = tableFrom(readCsv(join(folder, "train.csv")));
  const space = spaceOf(table, []);
  const label = space.length - 1;
  const chain = fitChain(space, table.rows, [label], [...space.keys()].slice(0, label));
  const random = new Random(seed);
  const lines = rowsOf(table).map((origin) => {
    const row = origin.slice();
    drawRow(chain, space, origin, random, row);
    return Object.values(cellsOf(table.features, row)).join();
  });
  const scratch = mkdtempSync(join(tmpdir(), "plumbline-"));
  try {
    const synthetic = join(scratch, "synthetic.csv");
    writeFileSync(synthetic, [space.map(({ name }) => name).join(), ...lines].join("\n"));
    return JSON.parse(await runScript("efficacy.py", [join(folder, "test.csv"), join(folder, "train.csv"), synthetic]));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

async function measure({ name, rows, fixed }, split) {
  const { folder, problem, test } = await loadCase(`${name}-boosting-${split}`, fixed);
  const origins = test.flatMap(({ row, accepted }) => (accepted ? [] : [row])).slice(0, rows);
  const generator = mcce({ candidates: 10_000 });
  const { result, seconds } = await timed(() => findCounterfactuals(generator, problem, origins));
  const closeness = (pick) =>
    result.flatMap(([best], i) => (best ? [closenessOf(problem.space, origins[i], pick(best.row))] : []));
  const [drawn, restored] = [closeness((row) => generator.drawn.get(row).row), closeness((row) => row)];
  const [real, synthetic] = await efficacy(folder, split);
  const average = (list, key) => mean(list.map((item) => item[key]));
  const thesis = [average(drawn, "sparsity"), average(drawn, "gowerSum"), drawn.length, real, real - synthetic];
  return [...thesis, average(restored, "sparsity"), seconds];
}

export async function mcceFigures() {
  for (const dataSet of DATA_SETS) {
    console.log(`MCCE on ${dataSet.name}, ${dataSet.rows} refused rows in each of ${dataSet.splits} splits`);
    const runs = [];
    for (let split = 0; split < dataSet.splits; split++) runs.push(await measure(dataSet, split));
    FIGURES.forEach((name, i) => figure(name, mean(runs.map((run) => run[i])), dataSet.targets[i]));
  }
}
