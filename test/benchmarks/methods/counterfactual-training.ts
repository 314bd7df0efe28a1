// The figures of Altmeyer et al. (2026) for counterfactual training, on their synthetic sets and California housing.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { mean, quantileOfSorted, sortedFinite } from "../../../dist/src/stats/descriptive.js";
import { Random } from "../../../dist/src/stats/random.js";
import { pgd } from "../../../dist/src/training/attacks.js";
import { constant } from "../../../dist/src/training/compile.js";
import { freedomsOf } from "../../../dist/src/training/counterfactual/freedoms.js";
import { searchOn } from "../../../dist/src/training/counterfactual/search.js";
import { counterfactualTrainingSchema } from "../../../dist/src/training/counterfactual/settings.js";
import { trainCounterfactually } from "../../../dist/src/training/counterfactual/train.js";
import { applyDense, denseLayers } from "../../../dist/src/training/layers.js";
import { leadOf, leadsOf } from "../../../dist/src/training/leads.js";
import { codingOf, encodeRows } from "../../../dist/src/training/row-coding.js";
import { filled, rowOf, takeRows } from "../../../dist/src/training/values.js";
import { fixed, printTable, required } from "./table.js";

const SEEDS = [1, 2, 3];
const PAPER_COURSE = { epochs: 100, batchSize: 30, rate: 0.001, searches: 1000 };
/** Several times quicker. It is too short for the separable set's cost, which is judged on the paper's. */
const COURSE = { epochs: 40, batchSize: 150, rate: 0.01, searches: 500 };
const ENERGIES = [0.1, 0.5, 1, 5, 10];
const TEST_ROWS = 600;

const SHAPES = {
  circles: (label, angle) => [[Math.cos(2 * angle), Math.sin(2 * angle)].map((x) => x * (label ? 0.01 : 1)), 0.15],
  moons: (label, a) => [label ? [1 - Math.cos(a), 0.3 - Math.sin(a)] : [Math.cos(a), Math.sin(a)], 0.1],
  separable: (label) => [label ? [2, -2] : [-2, 2], 0.5],
};
/** Table 4. */
const TUNING = {
  circles: { confidence: 0.5, ridge: 0.5 },
  moons: { confidence: 0.9, ridge: 0.25 },
  separable: { confidence: 0.5, ridge: 0.01 },
  california: { confidence: 0.5, ridge: 0.25, batchSize: 1000 },
};

function synthetic(name, random) {
  const labels = Array.from({ length: 3600 + TEST_ROWS }, (_, i) => i % 2);
  const cells = labels.flatMap((label) => {
    const [centre, noise] = SHAPES[name](label, Math.PI * random.uniform());
    return centre.map((x) => x + noise * random.normal());
  });
  return { coded: filled([labels.length, 2], (i) => cells[i]), labels };
}

/** Split at the median value and standardised, with the house's age first. */
function california(random) {
  const file = new URL("../../../../shared/data/california_housing.csv.gz", import.meta.url);
  const all = parse(gunzipSync(readFileSync(file)), { columns: true });
  const names = Object.keys(all[0]).filter((name) => Number.isFinite(Number(all[0][name])));
  const [value, age] = [/val/i, /age$/i].map((pattern) => names.find((name) => pattern.test(name)));
  const features = [age, ...names.filter((name) => name !== age && name !== value)];
  const records = Array.from(random.indices(all.length), (i) => all[i]).filter((row) =>
    names.every((name) => row[name]),
  );
  const median = quantileOfSorted(sortedFinite(records.map((row) => Number(row[value]))), 0.5);
  const values = Float64Array.from(records.flatMap((row) => features.map((name) => Number(row[name]))));
  const rows = { count: records.length, width: features.length, values };
  const coding = codingOf({ features: features.map((name) => ({ name, kind: "numeric" })), rows });
  return { coded: encodeRows(coding, rows), labels: records.map((row) => Number(Number(row[value]) > median)) };
}

/** Trains and measures networks of one data set that all start from the same weights. */
function studyOf(name, seed, plan) {
  const random = new Random(seed);
  const all = name === "california" ? california(random) : synthetic(name, random);
  const partOf = (rows) => ({ coded: takeRows(all.coded, rows), labels: rows.map((row) => all.labels[row]) });
  const [test, train] = [[0, TEST_ROWS], [TEST_ROWS]].map((ends) => partOf([...all.labels.keys()].slice(...ends)));
  const width = all.coded.shape[1];
  const features = Array.from({ length: width }, (_, j) => ({
    feature: j,
    kind: "numeric",
    start: j,
    width: 1,
    hasGaps: false,
  }));
  const networkOf = (layers) => ({
    classCount: 2,
    layers,
    run(coded, changes) {
      const [first, last] = changes?.layers ?? constant(layers);
      const hidden = applyDense(first, coded).relu();
      return { logits: applyDense(last, hidden), hidden: [coded, hidden] };
    },
  });
  const start = networkOf(denseLayers([width, 32, 2], random));
  const freedomsWith = (isProtected) => {
    const space = features.map((_, j) => ({ mayRise: j > 0 || !isProtected, mayFall: j > 0 || !isProtected }));
    return freedomsOf({ width, features }, space, train.coded);
  };
  const searches = [false, true].map((isProtected) => searchOn(start, freedomsWith(isProtected)));
  const isAhead = (network, coded, classes) => {
    const { logits } = leadsOf(network, coded, classes);
    return classes.map((label, row) => Number(leadOf(rowOf(logits, row), label) > 0));
  };
  const l1 = (a, b) => a.reduce((total, value, j) => total + Math.abs(value - b[j]), 0);
  const real = [0, 1].map((label) =>
    train.labels.flatMap((own, row) => (own === label ? [rowOf(train.coded, row)] : [])).slice(0, 200),
  );
  const targets = test.labels.map((label) => 1 - label);

  return {
    train({ isProtected = false, ...changes }) {
      const course = { ...counterfactualTrainingSchema.parse({}), ...plan, ...TUNING[name], seed, ...changes };
      return networkOf(trainCounterfactually(start, { ...train, freedoms: freedomsWith(isProtected) }, course));
    },
    accuracy: (network) => mean(isAhead(network, test.coded, test.labels)),
    robustAccuracy(network) {
      const movable = new Uint8Array(test.coded.data.length).fill(1);
      const attacked = pgd(network, { origins: test.coded, classes: test.labels, movable, radius: 0.1 });
      return mean(isAhead(network, attacked, test.labels));
    },
    /** For each test row and energy weight: the cost with the first feature protected, or else IP. NaN if not valid. */
    measure: (network, { isProtected = false, longestStep }) =>
      ENERGIES.flatMap((energy) => {
        const settings = { steps: 50, confidence: isProtected ? 0.5 : 0.95, energy, radius: 0, longestStep };
        const { ends } = searches[Number(isProtected)](network.layers, test.coded, targets, settings);
        return isAhead(network, ends, targets).map((isValid, row) => {
          if (!isValid) return NaN;
          const end = rowOf(ends, row);
          return isProtected
            ? l1(end, rowOf(test.coded, row))
            : mean(real[targets[row]].map((other) => l1(end, other)));
        });
      }),
  };
}

/** For each named way of training and searching, each seed's figures beside those of ordinary training. */
function compare(name, ways, seeds = SEEDS, plan = COURSE) {
  const results = Object.fromEntries(Object.keys(ways).map((way) => [way, []]));
  for (const seed of seeds) {
    const study = studyOf(name, seed, plan);
    const ordinary = study.train({ burnIn: 1 });
    for (const [way, options] of Object.entries(ways)) {
      const trained = study.train(options);
      const [before, after] = [ordinary, trained].map((network) => study.measure(network, options));
      const solved = (figures) => mean(figures.filter((_, i) => !Number.isNaN(before[i] + after[i])));
      const validityOf = (figures) => mean(figures.map((figure) => Number(!Number.isNaN(figure))));
      const robust = name === "california" ? [ordinary, trained].map(study.robustAccuracy) : [];
      results[way].push({
        reduction: 1 - solved(after) / solved(before),
        validityBefore: validityOf(before),
        validity: validityOf(after),
        accuracyBefore: study.accuracy(ordinary),
        accuracy: study.accuracy(trained),
        robustBefore: robust[0],
        robust: robust[1],
      });
      console.error(name, seed, way, JSON.stringify(results[way].at(-1)));
    }
  }
  return (way, figure) => results[way].map((result) => result[figure]);
}

export function counterfactualTraining() {
  const [capped, cost, uncapped] = [{}, { isProtected: true }, { longestStep: Infinity }];
  const circles = compare("circles", { capped, uncapped, cost: { ...cost, ...uncapped } });
  const moons = compare("moons", { capped });
  const separable = compare("separable", { capped, cost });
  const separableInFull = compare("separable", { cost }, SEEDS, PAPER_COURSE);
  const housing = compare("california", { capped, cost }, [1]);

  const row = (title, paper, values, format, text, isMet) => [
    title,
    paper,
    format(mean(values)) + (values.length > 1 ? ` (${values.map(format).join(", ")})` : ""),
    text ? required(text, isMet(mean(values))) : "to report",
  ];
  const share = (title, paper, values, ...rest) => row(title, paper, values, (x) => fixed(x, 3), ...rest);
  const fall = (title, paper, values, ...rest) => row(title, paper, values, (x) => `${fixed(100 * x, 1)}%`, ...rest);
  const sure = ["≥ 0.98", (x) => x >= 0.98];
  printTable(
    "Counterfactual training: the mean, and each seed",
    ["Measure", "Paper", "Ours", "Accepted"],
    [
      share("Circles: accuracy", "1.00", circles("capped", "accuracy"), ...sure),
      share("Moons: accuracy", "1.00", moons("capped", "accuracy"), ...sure),
      share("Separable: accuracy", "1.00", separable("capped", "accuracy"), ...sure),
      fall("Circles, uncapped: fall in IP", "58.9%", circles("uncapped", "reduction"), "≥ 20%", (x) => x >= 0.2),
      fall(
        "Circles, uncapped: fall in constrained cost",
        "43.0%",
        circles("cost", "reduction"),
        "28% to 58%",
        (x) => Math.abs(x - 0.43) <= 0.15,
      ),
      share(
        "Circles, uncapped: ordinary validity",
        "0.51",
        circles("uncapped", "validityBefore"),
        "0.40 to 0.60",
        (x) => Math.abs(x - 0.5) <= 0.1,
      ),
      share("Circles, uncapped: validity", "1.00", circles("uncapped", "validity")),
      share("Circles: ordinary validity", "", circles("capped", "validityBefore"), ...sure),
      share("Circles: validity", "", circles("capped", "validity"), ...sure),
      fall("Circles: fall in IP", "", circles("capped", "reduction"), "≥ 3%", (x) => x >= 0.03),
      fall("Moons: fall in IP", "19.6%", moons("capped", "reduction"), "≥ 5%", (x) => x >= 0.05),
      fall("Separable, short course: fall in constrained cost", "16.4%", separable("cost", "reduction")),
      fall(
        "Separable: fall in constrained cost",
        "16.4%",
        separableInFull("cost", "reduction"),
        "≥ 10%",
        (x) => x >= 0.1,
      ),
      fall("Separable: fall in IP", "26%", separable("capped", "reduction")),
      fall("California: fall in IP", "10.7%", housing("capped", "reduction")),
      fall("California: fall in constrained cost", "44.2%", housing("cost", "reduction")),
      share("California: ordinary accuracy", "", housing("capped", "accuracyBefore")),
      share("California: accuracy", "", housing("capped", "accuracy")),
      share("California: ordinary accuracy under PGD", "", housing("capped", "robustBefore")),
      share("California: accuracy under PGD", "higher", housing("capped", "robust")),
    ],
  );
}
