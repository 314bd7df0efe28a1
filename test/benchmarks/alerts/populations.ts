import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { builtOnce } from "../../support/python.js";
import { scoreRows, type Tree } from "./model.js";
import { execute, PEER_REQUIREMENTS, peerPython } from "./python-environment.js";
import type { Feature, Rows } from "./rows.js";

const DATA_FOLDER = fileURLToPath(new URL("../../../../shared/data/", import.meta.url));
const FIT_MODELS = fileURLToPath(new URL("fit_models.py", import.meta.url));
const DATA_SETS = ["adult", "bike", "california", "elec2", "spambase", "taiwan"];

/** A whole data set in its file's order, with the model that scored it. */
export interface Population extends Rows {
  name: string;
  trees: Tree[];
}

export async function loadPopulations(): Promise<Population[]> {
  const folder = await builtOnce("alert-models", [FIT_MODELS, PEER_REQUIREMENTS], async (output) => {
    assert(existsSync(DATA_FOLDER), `The benchmark reads its data sets from ${DATA_FOLDER}, which is absent.`);
    await execute(await peerPython(), [FIT_MODELS, DATA_FOLDER, output]);
  });
  return DATA_SETS.map((name) => {
    const fitted = JSON.parse(readFileSync(join(folder, `${name}.json`), "utf8"));
    const features = fitted.features.map((feature) => ({ ...feature, values: Float64Array.from(feature.values) }));
    const scores = scoreRows(fitted.trees, features);
    assert(
      scores.every((score, row) => Math.abs(score - fitted.scores[row]) < 1e-9),
      `The exported trees of ${name} disagree with scikit-learn.`,
    );
    return { name, features, scores, labels: Float64Array.from(fitted.labels), attributes: [], trees: fitted.trees };
  });
}

/** Numbers with at least 40 values, none in over a tenth of the rows: moving a spike would be too easy to see. */
export function continuousFeatures({ features }: Population): Feature[] {
  return features.filter(({ levels, values }) => {
    const counts = new Map<number, number>();
    for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
    return levels === null && counts.size >= 40 && Math.max(...counts.values()) <= values.length / 10;
  });
}

/** Spambase's 57 features would double the time of the parts that plant a shift. */
export const isNarrow = ({ features }: Population) => features.length <= 30;
