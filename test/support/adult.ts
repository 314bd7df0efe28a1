import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SHARED_DATA } from "./outside.js";
import { builtOnce, REQUIREMENTS, runPython } from "./python.js";

const GENERATOR = fileURLToPath(new URL("../fixtures/models/adult.py", import.meta.url));

/** Paths of boosted scikit-learn pipelines trained on Adult, and of its scored test rows. Needs "python" and "data". */
export async function adultModels() {
  const folder = await builtOnce("adult", [GENERATOR, REQUIREMENTS], (out) => runPython([GENERATOR, SHARED_DATA, out]));
  return {
    baseline: join(folder, "baseline.onnx"),
    /** The same recipe with another seed and another sample of the rows. */
    retrained: join(folder, "retrained.onnx"),
    /** Trained without capital gain and loss, which makes recourse far costlier. */
    harmful: join(folder, "harmful.onnx"),
    /** Shuffled: 14 features, then the baseline's `score` and `prediction`, and `label`. */
    scored: join(folder, "scored.csv"),
  };
}
