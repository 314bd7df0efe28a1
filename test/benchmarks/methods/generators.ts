// The three generators side by side, by the measures of Ohrt's Tables 6.1 and 7.1. Each is a mean over the splits.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { closenessOf } from "../../../dist/src/counterfactuals/changes.js";
import { fromDraws } from "../../../dist/src/counterfactuals/from-draws.js";
import { bindGenerator } from "../../../dist/src/counterfactuals/generative/binding.js";
import { scheduleOf } from "../../../dist/src/counterfactuals/generative/diffusion/process.js";
import { reverse } from "../../../dist/src/counterfactuals/generative/diffusion/reverse.js";
import { layoutOf } from "../../../dist/src/counterfactuals/generative/layout.js";
import { drawsFromPool, inFeatures } from "../../../dist/src/counterfactuals/generative/pool.js";
import { associationDifference, marginalDistance } from "../../../dist/src/counterfactuals/generative/quality.js";
import { generatorTrainingSchema } from "../../../dist/src/counterfactuals/generative/settings.js";
import { synthesiserOf, trainGenerator } from "../../../dist/src/counterfactuals/generative/synthesiser.js";
import { findCounterfactuals } from "../../../dist/src/counterfactuals/generator.js";
import { drawRow, fitChain } from "../../../dist/src/counterfactuals/mcce/chain.js";
import { mcce } from "../../../dist/src/counterfactuals/mcce/mcce.js";
import { sampleRows } from "../../../dist/src/counterfactuals/sample-rows.js";
import { spaceOf } from "../../../dist/src/counterfactuals/space.js";
import { rowAt, stackRows } from "../../../dist/src/models/rows.js";
import { cellsOf, tableOf } from "../../../dist/src/models/table.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { Random } from "../../../dist/src/stats/random.js";
import { idealDraws, SHARES } from "../../counterfactuals/generative/ideal.js";
import { batchOf, rowsOf } from "../../models/support.js";
import { loadCase, readCsv, timed } from "../counterfactuals/cases.js";
import { runScript } from "../counterfactuals/python.js";
import { fixed, printTable, required } from "./table.js";

const K = 10_000;
/** By network: the thesis's sparsity, and the least AUC and rows explained that are accepted. */
const DATA_SETS = [
  {
    ...{ name: "diabetes", splits: 3, rows: 10, immutable: ["age"], epochs: 100 },
    floors: { tvae: [5.34, 0.74, 8], diffusion: [6.0, 0.62, 5] },
  },
  {
    ...{ name: "adult", splits: 2, rows: 100, immutable: ["age", "sex"], epochs: 6 },
    floors: { tvae: [4.95, 0.85, 60], diffusion: [4.76, 0.8, 80] },
  },
];

/** Labelled rows from the trees, and their generator, which fits and draws as it searches. */
async function byTrees({ table, seed }) {
  const space = spaceOf(table, []);
  const label = space.length - 1;
  const fit = await timed(() => fitChain(space, table.rows, [label], [...space.keys()].slice(0, label)));
  const random = new Random(seed);
  const draw = await timed(() =>
    Array.from({ length: K }, () => {
      const origin = rowAt(table.rows, random.integer(table.rows.count));
      const row = origin.slice();
      drawRow(fit.result, space, origin, random, row);
      return row;
    }),
  );
  const drawn = stackRows(draw.result, space.length);
  return { drawn, seconds: [fit.seconds, draw.seconds], generators: [mcce({ candidates: K })] };
}

/** One pool serves every measure: with exact conditioning, as in the thesis, and topped up, as by default. */
async function byNetwork({ table, seed, features }, method, epochs) {
  const settings = generatorTrainingSchema.parse({});
  const fit = await timed(() => trainGenerator(method, table, { settings, seed, epochs, hasLabel: true }));
  const draw = await timed(async () => (await synthesiserOf(fit.result)).draw(K, seed));
  const pool = inFeatures(draw.result, bindGenerator(fit.result, features, [...features.keys()]));
  const generators = [false, true].map((topsUp) =>
    fromDraws(method, async (drawing) => drawsFromPool(pool, drawing, topsUp), { candidates: K }),
  );
  return { drawn: draw.result, seconds: [fit.seconds, draw.seconds], generators };
}

/** The test AUC of boosted trees fitted to each set of rows. */
async function efficacy(folder, { features }, sets) {
  const scratch = mkdtempSync(join(tmpdir(), "plumbline-"));
  try {
    const paths = sets.map((rows, i) => {
      const lines = rowsOf({ rows }).map((row) => Object.values(cellsOf(features, row)).join());
      writeFileSync(join(scratch, `${i}.csv`), [features.map(({ name }) => name).join(), ...lines].join("\n"));
      return join(scratch, `${i}.csv`);
    });
    return JSON.parse(await runScript("efficacy.py", [join(folder, "test.csv"), ...paths]));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

async function search(generator, problem, origins) {
  const { result, seconds } = await timed(() => findCounterfactuals(generator, problem, origins));
  const closeness = (pick) =>
    result.flatMap(([best], i) => (best ? [closenessOf(problem.space, origins[i], pick(best.row))] : []));
  const [drawn, restored] = [closeness((row) => generator.drawn.get(row).row), closeness((row) => row)];
  const average = (list, key) => mean(list.map((item) => item[key]));
  const [sparsity, gower] = [average(drawn, "sparsity"), average(drawn, "gowerSum")];
  return { sparsity, gower, explained: drawn.length, restored: average(restored, "sparsity"), search: seconds };
}

async function measure({ name, rows, immutable, epochs }, seed) {
  const { folder, problem, test, table: own } = await loadCase(`${name}-boosting-${seed}`, immutable);
  const origins = test.flatMap(({ row, accepted }) => (accepted ? [] : [row])).slice(0, rows);
  const batch = batchOf(readCsv(join(folder, "train.csv")));
  const table = tableOf(batch.features, batch.length, new Map([["label", "categorical"]]));
  const split = { table, seed, features: own.features };
  const made = [
    await byTrees(split),
    await byNetwork(split, "tvae", epochs),
    await byNetwork(split, "diffusion", epochs),
  ];
  const [real, ...aucs] = await efficacy(folder, table, [table.rows, ...made.map(({ drawn }) => drawn)]);
  const sample = sampleRows(table.rows, K, seed);
  const results = [];
  for (const [i, { drawn, seconds, generators }] of made.entries()) {
    const exact = await search(generators[0], problem, origins);
    const usual = generators[1] ? await search(generators[1], problem, origins) : exact;
    results.push({
      ...exact,
      ...{ usualExplained: usual.explained, usualSparsity: usual.restored, real, auc: aucs[i] },
      marginals: marginalDistance(table.features, sample, drawn),
      associations: associationDifference(table.features, sample, drawn),
      ...{ fit: seconds[0], draw: seconds[1], search: usual.search },
    });
  }
  console.error(`${name}, split ${seed}: ${JSON.stringify(results)}`);
  return results;
}

const MEASURES = [
  ["sparsity", "Features changed", 2],
  ["gower", "Gower sum", 2],
  ["explained", "Rows explained", 1],
  ["usualExplained", "Rows explained, at the defaults", 1],
  ["usualSparsity", "Features changed, at the defaults", 2],
  ["auc", "AUC of a model of drawn rows", 3],
  ["real", "AUC of a model of real rows", 3],
  ["marginals", "Distance of the marginals", 3],
  ["associations", "Difference of the associations", 3],
  ["fit", "CPU seconds to fit", 1],
  ["draw", "CPU seconds to draw 10,000 rows", 1],
  ["search", "CPU seconds to search", 1],
];

async function compare(dataSet) {
  const runs = [];
  for (let split = 0; split < dataSet.splits; split++) runs.push(await measure(dataSet, split));
  const meanOf = (generator, key) => mean(runs.map((run) => run[generator][key]));
  printTable(
    `${dataSet.name}: ${dataSet.splits} splits, ${dataSet.rows} refused rows each, ${dataSet.epochs} epochs`,
    ["Measure", "Trees", "TVAE", "Diffusion"],
    MEASURES.map(([key, title, digits]) => [title, ...[0, 1, 2].map((i) => fixed(meanOf(i, key), digits))]),
  );
  const verdicts = Object.entries(dataSet.floors).map(([method, [sparsity, auc, explained]], i) => [
    method,
    required(`at least ${auc}`, meanOf(i + 1, "auc") >= auc),
    required(`at most ${fixed(sparsity + 0.7)}`, meanOf(i + 1, "sparsity") <= sparsity + 0.7),
    required(`at least ${explained}`, meanOf(i + 1, "explained") >= explained),
  ]);
  printTable("Accepted", ["Generator", "AUC", "Features changed", "Rows explained"], verdicts);
}

export const generatorsOnDiabetes = () => compare(DATA_SETS[0]);
export const generatorsOnAdult = () => compare(DATA_SETS[1]);

export function idealSampler() {
  const schedule = scheduleOf({ schedule: "linear", steps: 1000 });
  const { centre, spread, shares } = idealDraws({ layoutOf, reverse }, schedule, 20_000);
  const row = (title, value, wanted, reach) => [
    title,
    fixed(value, 3),
    required(`${wanted} ± ${reach}`, Math.abs(value - wanted) <= reach),
  ];
  printTable(
    "Diffusion's sampler with the ideal denoiser",
    ["Measure", "Ours", "Accepted"],
    [
      row("Mean", centre, 2, 0.02),
      row("Deviation", spread, 0.5, 0.02),
      ...shares.map((share, level) => row(`Share of level ${level}`, share, SHARES[level], 0.015)),
    ],
  );
}
