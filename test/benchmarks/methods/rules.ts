// Probabilistic abductive explanations against Tables 12 and 13 of Izza et al.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { closeModels, loadOnnxModels } from "../../../dist/connectors/onnx/load-models.js";
import { marginalsOf } from "../../../dist/src/explanations/rules/marginals.js";
import { reasonerOf } from "../../../dist/src/explanations/rules/reasoner.js";
import { leafOf } from "../../../dist/src/models/structure.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { batchOf, readCsv, rowsOf } from "../../models/support.js";
import { builtOnce, REQUIREMENTS, runPython } from "../../support/python.js";
import { cpuSeconds } from "./models.js";
import { fixed, printTable, required } from "./table.js";

const TRAINER = fileURLToPath(new URL("train_rules.py", import.meta.url));
const DATA = fileURLToPath(new URL("../../../../shared/data/", import.meta.url));

/** Calls `use` with the first rows of a data set, and a way to find their rules as the paper defines them. */
async function withRules(name, count, use) {
  const folder = await builtOnce("rules", [TRAINER, REQUIREMENTS], (out) => runPython([TRAINER, DATA, out]));
  const loaded = await loadOnnxModels([join(folder, `${name}.onnx`)], batchOf(readCsv(join(folder, `${name}.csv`))));
  const { table, models } = loaded;
  const [model] = models;
  const structure = await model.structure(1);
  if (structure.kind === "unread") throw new Error(`The ${name} model was not read: ${structure.reason}.`);
  const { labels } = await model.predict(table.rows);
  const rows = rowsOf(table).slice(0, count);
  const rulesAt = async (precision, minimal = "local", distribution = "uniform") => {
    const reasoner = await reasonerOf({
      model: { ...model, structure: async () => structure },
      decision: {},
      features: table.features,
      marginals: marginalsOf(table.rows, distribution),
      settings: { precision, minimal, conditions: "values" },
      seed: 1,
      // The budget is wall-clock time, which a busy machine would use up.
      enumerationMs: Infinity,
    });
    const [rules, start] = [[], cpuSeconds()];
    for (const [i, row] of rows.entries()) rules.push(await reasoner.find(row, labels[i]));
    return { rules, ms: (1000 * (cpuSeconds() - start)) / count, length: lengthOf(rules) };
  };
  await use({ rows, structure, rulesAt }).finally(() => closeModels(loaded));
}

const lengthOf = (rules) => mean(rules.map(({ conditions }) => conditions.length));
const precisionOf = (rules) => `${fixed(100 * mean(rules.map(({ precision }) => precision.low)), 1)}%`;

export async function paperRules() {
  await withRules("spambase", 400, async ({ rows, structure, rulesAt }) => {
    const path = mean(
      rows.map((row) => {
        const tested = new Set();
        leafOf(structure.trees[0], row, (feature) => tested.add(feature));
        return tested.size;
      }),
    );
    const [certain, usual, loose] = [await rulesAt(1), await rulesAt(0.95), await rulesAt(0.9)];
    const [subset, smallest] = [await rulesAt(0.95, "subset"), await rulesAt(0.95, "smallest")];
    const ofData = await rulesAt(0.95, "local", "data");
    const isMinimal = ({ conditions, minimal }, i) =>
      minimal === "subset" && conditions.length === usual.rules[i].conditions.length;
    const minimal = mean(subset.rules.map((rule, i) => Number(isMinimal(rule, i))));
    const excess = usual.length - smallest.length;
    const isSettled = smallest.rules.every((rule) => rule.minimal === "smallest");
    const isWeak = usual.rules.every(({ precision }) => precision.low >= 0.95 - 1e-12);
    const isShort = usual.length >= 2 && usual.length <= Math.min(5, 0.6 * path);
    printTable(
      "A tree of 71 leaves on Spambase, 400 rows",
      ["Measure", "Paper", "Here", "Accepted"],
      [
        ["Features on the path", 8.5, fixed(path, 1), required("7 to 12", path >= 7 && path <= 12)],
        ["Rule length at 1", 7.5, fixed(certain.length, 1), ""],
        ["At 0.95", 3.8, fixed(usual.length, 1), required("2 to 5, and 60% of the path or less", isShort)],
        ["At 0.90", 2.4, fixed(loose.length, 1), ""],
        ["At 0.95, under the data's marginals", "", fixed(ofData.length, 1), ""],
        ["Mean precision at 0.95", "96.5%", precisionOf(usual.rules), required("every rule 95% or more", isWeak)],
        ["Subset-minimal", "100%", `${fixed(100 * minimal, 1)}%`, required("95% or more", minimal >= 0.95)],
        ["Excess over the smallest", "0.2 or less", fixed(excess), required("0.5 or less", isSettled && excess <= 0.5)],
        ["CPU time for a rule, ms", 10, fixed(usual.ms, 1), required("10 or less", usual.ms <= 10)],
      ],
    );
  });

  await withRules("adult", 200, async ({ rulesAt }) => {
    const [certain, usual] = [await rulesAt(1), await rulesAt(0.95)];
    // The paper shortens an AXp only when it is longer than the target of 4.
    const targeted = certain.rules.map((rule, i) => (rule.conditions.length > 4 ? usual.rules[i] : rule));
    printTable(
      "Naive Bayes on Adult, 200 rows",
      ["Measure", "Paper", "Here"],
      [
        ["AXp length", 6.8, fixed(certain.length, 1)],
        ["Length at 0.95, with a target of 4", 3.9, fixed(lengthOf(targeted), 1)],
        ["Their precision", "96.9%", precisionOf(targeted)],
      ],
    );
  });
}
