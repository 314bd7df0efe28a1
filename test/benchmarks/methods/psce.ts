// PSCE's acceptance figures on the Wisconsin breast cancer data, and its survival on ordinary scikit-learn models.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { closeModels, loadOnnxModels } from "../../../dist/connectors/onnx/load-models.js";
import { percent } from "../../../dist/src/audit/wording.js";
import { explainSettingsSchema } from "../../../dist/src/counterfactuals/explain-settings.js";
import { explainRows } from "../../../dist/src/counterfactuals/explain/explain-rows.js";
import { implausibilities } from "../../../dist/src/counterfactuals/psce/measures.js";
import { spaceOf } from "../../../dist/src/counterfactuals/space.js";
import { rowAt, rowsBetween, stackRows } from "../../../dist/src/models/rows.js";
import { cellsOf } from "../../../dist/src/models/table.js";
import { mean } from "../../../dist/src/stats/descriptive.js";
import { Random } from "../../../dist/src/stats/random.js";
import { fit } from "../../../dist/src/training/fit.js";
import { applyDense, crossEntropy, denseLayers } from "../../../dist/src/training/layers.js";
import { codingOf, encodeRows } from "../../../dist/src/training/row-coding.js";
import { filled, oneHot, takeRows } from "../../../dist/src/training/values.js";
import { batchOf, readCsv } from "../../models/support.js";
import { mlpFile } from "../../support/mlp-file.js";
import { builtOnce, REQUIREMENTS, runPython } from "../../support/python.js";
import { fixed, printTable, required } from "./table.js";

const TRAINER = fileURLToPath(new URL("bootstrap.py", import.meta.url));
const SHARED_TRAINER = fileURLToPath(new URL("train.py", import.meta.url));
const DATA = fileURLToPath(new URL("../../../../shared/data/", import.meta.url));
const TESTED = 100;
const RETRAINS = [1, 2, 3, 4, 5];

/** Explains the first test rows under the first file, by the cheapest change and by each PSCE, and scores them on the rest. */
async function compare(paths, training, tested, variants) {
  const loaded = await loadOnnxModels(paths, batchOf([...training, ...tested], { ignore: ["label"] }));
  const { table, models } = loaded;
  const [model, ...retrains] = models;
  const reference = rowsBetween(table.rows, 0, training.length);
  const coding = codingOf({ ...table, rows: reference });
  const codeOf = (feature, cell) => (feature.kind === "numeric" ? cell : feature.levels.indexOf(cell));
  const figuresOf = async (method, psce) => {
    const report = await explainRows({
      ...{ model, rule: {}, space: spaceOf(table, [model]), features: table.features, reference },
      rows: tested.slice(0, TESTED).map((_, i) => ({ number: i, origin: rowAt(table.rows, training.length + i) })),
      cellsOf: (row) => cellsOf(table.features, row),
      settings: explainSettingsSchema.parse({ method, psce }),
      search: { seed: 1, steps: 40, maxEvaluations: 20_000 },
    });
    const found = report.explanations.flatMap(({ counterfactuals }) => counterfactuals);
    const rows = found.map(({ features }) =>
      Float64Array.from(table.features, (own) => codeOf(own, features[own.name])),
    );
    const held = [];
    for (const retrain of retrains) {
      const { labels } = await retrain.predict(stackRows(rows, reference.width));
      held.push(mean(found.map(({ prediction }, i) => Number(labels[i] === prediction))));
    }
    const ofClass = [0, 1].map((label) =>
      training.flatMap((own, i) => (Number(own.label) === label ? [rowAt(reference, i)] : [])),
    );
    const distances = found.flatMap(({ prediction }, i) =>
      implausibilities(coding, stackRows([rows[i]], reference.width), stackRows(ofClass[prediction], reference.width)),
    );
    const cost = mean(found.map((own) => own.cost));
    return { ...report.psce, survival: mean(held), implausibility: mean(distances), cost };
  };
  try {
    const { labels } = await model.predict(rowsBetween(table.rows, training.length, Infinity));
    const accuracy = mean(tested.map(({ label }, i) => Number(labels[i] === Number(label))));
    const minimal = await figuresOf("counterfactual");
    const results = [];
    for (const psce of variants) results.push({ accuracy, minimal, safe: await figuresOf("psce", psce) });
    return results;
  } finally {
    await closeModels(loaded);
  }
}

const survivalOf = ({ safe, minimal }) =>
  required(
    `${fixed(100 * safe.survival, 1)}% (minimal ${fixed(100 * minimal.survival, 1)}%)`,
    safe.survival >= 0.95 && safe.survival >= minimal.survival + 0.3,
  );

/** The paper's classifier: 64 and 32 ReLUs, each followed by dropout of 0.5. */
function dropoutNetwork(coded, labels, chosen, random) {
  return fit({
    weights: denseLayers([coded.shape[1], 64, 32, 2], random),
    ...{ rowCount: chosen.length, batchSize: 64, epochs: 50, rate: 1e-3, random },
    batchOf(places) {
      const rows = Array.from(places, (place) => chosen[place]);
      const masks = [64, 32].map((width) => filled([rows.length, width], () => 2 * Number(random.uniform() < 0.5)));
      return {
        rows: takeRows(coded, rows),
        classes: oneHot(
          rows.map((row) => labels[row]),
          2,
        ),
        masks,
      };
    },
    loss(layers, { rows, classes, masks }) {
      const hidden = masks.reduce((input, mask, i) => applyDense(layers[i], input).relu().mul(mask), rows);
      return crossEntropy(applyDense(layers[2], hidden), classes).mean();
    },
  });
}

export async function psceAsInThePaper() {
  const random = new Random(1);
  const all = readCsv(join(DATA, "breast_cancer_wisconsin.csv"));
  const shuffled = Array.from(random.indices(all.length), (i) => all[i]);
  const count = Math.round(0.8 * all.length);
  const width = Object.keys(all[0]).length - 1;
  const raw = stackRows(
    shuffled.map((record) => Float64Array.from(Object.values(record).slice(0, width))),
    width,
  );
  const features = Array.from({ length: width }, () => ({ kind: "numeric" }));
  const coded = encodeRows(codingOf({ features, rows: rowsBetween(raw, 0, count) }), raw);
  const labels = shuffled.map(({ target }) => Number(target));
  const records = labels.map((label, i) => ({ ...takeRows(coded, [i]).data, label }));

  const folder = mkdtempSync(join(tmpdir(), "plumbline-psce-"));
  const paths = [0, ...RETRAINS].map((version) => {
    const chosen = Array.from({ length: count }, (_, i) => (version === 0 ? i : random.integer(count)));
    const path = join(folder, `${version}.onnx`);
    writeFileSync(path, mlpFile(dropoutNetwork(coded, labels, chosen, random)));
    return path;
  });
  const variants = ["last", "closest"].map((iterate) => ({
    dropout: 0.5,
    retries: 0,
    iterate,
    metrics: iterate === "closest",
  }));
  const results = await compare(paths, records.slice(0, count), records.slice(count), variants);
  rmSync(folder, { recursive: true });
  const rows = results.map(({ accuracy, safe, minimal }, i) => {
    const distance = `${fixed(safe.implausibility)} (minimal ${fixed(minimal.implausibility)})`;
    const isPlausible = safe.implausibility >= 5 && safe.implausibility <= Math.min(6.4, minimal.implausibility);
    return [
      variants[i].iterate,
      required(`${fixed(100 * accuracy, 1)}%`, accuracy >= 0.94),
      required(percent(safe.validity), safe.validity >= 0.95),
      required(percent(safe.inSet), safe.inSet >= 0.9),
      required(distance, isPlausible),
      survivalOf({ safe, minimal }),
      fixed(safe.cost / minimal.cost, 1),
      safe.im1?.toFixed(2) ?? "",
      safe.robustnessRatio?.toPrecision(2) ?? "",
    ];
  });
  const header = ["Iterate", "Accuracy", "Validity", "In the set", "Implausibility", "Survival", "Cost ratio", "IM1"];
  printTable("PSCE on a dropout network", [...header, "Robustness ratio"], rows);
}

export async function psceAtItsDefaults() {
  const folder = await builtOnce("bootstrap", [TRAINER, SHARED_TRAINER, REQUIREMENTS], (out) =>
    runPython(["-B", TRAINER, DATA, out]),
  );
  const rows = [];
  for (const data of ["cancer", "german"]) {
    for (const family of ["linear", "mlp"]) {
      const paths = [0, ...RETRAINS].map((version) => join(folder, `${data}-${family}-${version}.onnx`));
      const [training, tested] = ["train", "test"].map((part) => readCsv(join(folder, `${data}-${part}.csv`)));
      const [result] = await compare(paths, training, tested, [{}]);
      const { safe, minimal } = result;
      const implausibility = `${fixed(safe.implausibility)} (minimal ${fixed(minimal.implausibility)})`;
      const price = fixed(safe.cost / minimal.cost, 1);
      rows.push([
        data,
        family,
        safe.sampler,
        percent(safe.validity),
        percent(safe.inSet),
        implausibility,
        price,
        survivalOf(result),
      ]);
    }
  }
  const header = ["Data", "Model", "Sampler", "Validity", "In the set", "Implausibility", "Cost ratio", "Survival"];
  printTable("PSCE at its defaults on scikit-learn models", header, rows);
}
