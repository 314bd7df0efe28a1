import { join } from "node:path";
import { builtOnce, python, REQUIREMENTS } from "../../support/python.js";
import { execute } from "../alerts/python-environment.js";
import { writeCsv } from "./csv.js";
import { here } from "./processes.js";

const ROWS = 12_000;

/** Two versions of a scikit-learn pipeline of train.py, over the stream's features. They are trained once. */
export async function streamModels(family: "logistic" | "boosting" | "forest" | "network") {
  const folder = await builtOnce("cost-models", [here("train.py"), here("../stream.ts"), REQUIREMENTS], async (out) =>
    execute(await python(), [here("train.py"), writeCsv(join(out, "rows.csv"), ROWS), out]),
  );
  const path = (name: string) => join(folder, family, name);
  return { baseline: path("baseline.onnx"), retrained: path("retrained.onnx"), scored: path("scored.csv") };
}
