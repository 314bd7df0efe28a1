// The oracle is ONNX Runtime itself, on rows that the reading was not confirmed on.
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { contestsOf, labelsOf, wins } from "../../../src/explanations/rules/contests.js";
import { alignClasses } from "../../../src/models/align-classes.js";
import { encodingSchema } from "../../../src/models/encoding.js";
import { stackRows } from "../../../src/models/rows.js";
import { isLeaf, rawScores } from "../../../src/models/structure.js";
import { LARGEST, valueOf } from "../../../src/models/value-set.js";
import { batchOf, fixture, readCsv, rowsOf } from "../../models/support.js";
import { expected, exported, tables } from "./support.js";

const made = (name) => fileURLToPath(new URL(`../../fixtures/rules/${name}`, import.meta.url));
const people = readCsv(made("rows.csv"));
const only = (...names) => people.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
const numbers = only("income", "debt", "late", "cards");
const ENCODING = {
  columns: [
    { feature: "income", scale: 1000 },
    "late",
    { feature: "job", oneHot: ["clerk", "driver", "none", "nurse"] },
  ],
};

async function open(path, records, encoding) {
  const encodings = [encoding && encodingSchema.parse(encoding)];
  const loaded = await loadOnnxModels([path], batchOf(records), { encodings });
  onTestFinished(() => closeModels(loaded));
  return { model: loaded.models[0], table: loaded.table };
}

/** Rows with one feature on the very last value of each side of each test, and with it missing. */
function onThresholds(structure, { features, rows }) {
  const ends = new Map();
  const visit = (node) => {
    if (isLeaf(node)) return;
    const { feature, sides } = node;
    for (const key of sides.flatMap(({ values }) => values.flat()))
      if (features[feature].kind === "numeric" && Math.abs(key) !== LARGEST)
        ends.set(`${feature} ${key}`, [feature, valueOf(key)]);
    for (const { next } of sides) visit(next);
  };
  structure.trees?.forEach(visit);
  const some = rowsOf({ rows }).slice(0, 25);
  return [...ends.values()].flatMap(([feature, value]) => some.map((row) => row.with(feature, value)));
}

async function expectSameDecisions(model, table, decision) {
  const structure = await model.structure(Infinity);
  const usual = rowsOf(table);
  const mixed = usual.map((row, i) => row.map((_, j) => usual[(i + 7 * j) % usual.length][j]));
  const rows = [...mixed, ...onThresholds(structure, table)];
  const contests = await contestsOf(model, decision, structure);
  const ours = rows.map((row) => {
    const raw = rawScores(structure, row);
    return contests.findIndex((own) => own.every((contest) => wins(contest, contest.leadOf(raw) + contest.offset)));
  });
  expect(ours).toEqual([...(await labelsOf(model, decision, stackRows(rows, table.rows.width)))]);
  expect(new Set(ours).size).toBeGreaterThan(1);
  return structure;
}

test.each(
  [
    ["tree", "trees", numbers],
    ["tree", "trees", numbers, { threshold: 0.55 }],
    ["tree", "trees", numbers, { threshold: 0.3, positive: "0" }],
    ["tree-three", "trees", numbers],
    ["tree-gaps", "trees", only("income", "debt", "late", "cards", "savings")],
    ["tree-regression", "trees", numbers, { threshold: 1 }],
    ["tree-pipeline", "trees", people],
    ["tree-ordinal", "trees", people],
    ["tree-encoded", "trees", people, {}, ENCODING],
    ["forest", "trees", numbers, { threshold: 0.7123 }],
    ["boosting", "trees", numbers, { threshold: 0.7 }],
    ["bernoulli", "additive", numbers],
    ["gaussian", "additive", numbers, { threshold: 0.8 }],
    ["gaussian-three", "additive", numbers],
    ["multinomial", "additive", only("late", "cards")],
    ["categorical", "additive", only("late", "cards")],
    ["logistic-pipeline", "additive", people, { threshold: 0.2 }],
    ["logistic-three", "additive", numbers],
    ["linear-regression", "additive", numbers, { threshold: 1 }],
  ].map(([name, kind, records, decision = {}, encoding]) => ({ name, kind, records, decision, encoding })),
)(
  "scikit-learn's $name decides as the runtime does, with $decision",
  async ({ name, kind, records, decision, encoding }) => {
    const { model, table } = await open(made(`${name}.onnx`), records, encoding);
    expect((await expectSameDecisions(model, table, decision)).kind).toBe(kind);
  },
);

test.each([
  "xgboost-gaps",
  "xgboost-multiclass",
  "xgboost-encoded",
  "lightgbm-gaps",
  "lightgbm-categories",
  "catboost-gaps",
  "catboost-multiclass",
])("so does %s, with its own kinds of test and its missing branches", async (name) => {
  const { table: rows = "numbers", encoding } = expected[name];
  const { model, table } = await open(exported(name), tables[rows], encoding);
  expect((await expectSameDecisions(model, table, {})).kind).toBe("trees");
});

test("the structure follows a model whose classes are put in another's order", async () => {
  const { model, table } = await open(made("tree-three.onnx"), numbers);
  const [, reordered] = alignClasses([{ ...model, classes: ["low", "middle", "high"] }, model]).models;
  expect(reordered.classes).not.toEqual(model.classes);
  await expectSameDecisions(reordered, table, {});
});

test.each(
  [
    [made("tree-products.onnx"), numbers, "it has the operator ReduceProd"],
    [fixture("mlp.onnx"), numbers, "it has the operator Relu"],
    [made("forest.onnx"), numbers, "it is an ensemble of 5 trees", 1],
    // Its last step multiplies by a constant, which is no link that we know.
    [exported("xgboost-poisson"), tables.numbers, "disagrees with ONNX Runtime on 30 of 30 rows"],
  ].map(([path, records, reason, mostTrees = Infinity]) => ({ path, records, reason, mostTrees })),
)("a model is left unread when $reason", async ({ path, records, reason, mostTrees }) => {
  const { model } = await open(path, records);
  expect(await model.structure(mostTrees)).toEqual({ kind: "unread", reason: expect.stringContaining(reason) });
});
