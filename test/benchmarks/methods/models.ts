// The benchmark's trained models, and audits of them in this process.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { closeModels, loadOnnxModels } from "../../../dist/connectors/onnx/load-models.js";
import { prepareContext } from "../../../dist/src/audit/context.js";
import { auditSettingsSchema } from "../../../dist/src/audit/settings.js";
import { Deadline } from "../../../dist/src/counterfactuals/deadline.js";
import { LABEL } from "../../../dist/src/events/column-batch.js";
import { batchOf, readCsv } from "../../models/support.js";
import { builtOnce, REQUIREMENTS, runPython } from "../../support/python.js";

const TRAINER = fileURLToPath(new URL("train.py", import.meta.url));
const DATA = fileURLToPath(new URL("../../../../shared/data/", import.meta.url));

export const PROTECTED = { cancer: [], german: ["age"], adult: ["sex"] };
export const FAMILIES = ["mlp", "boosted", "forest", "linear"];
export const RETRAINS = [1, 2, 3];

export const trained = () => builtOnce("methods", [TRAINER, REQUIREMENTS], (out) => runPython([TRAINER, DATA, out]));

/** Calls `use` with the audit context of two of the trained models on their data set's test rows. */
export async function withContext(data, names, settings, use) {
  const folder = await trained();
  const batch = batchOf(readCsv(join(folder, `${data}.csv`)), { attributes: [LABEL] });
  const rows = { ...batch, attributes: new Map(), outputs: batch.attributes };
  const kinds = new Map();
  const paths = names.map((name) => join(folder, `${name}.onnx`));
  const loaded = await loadOnnxModels(paths, rows, { device: "cpu", kinds });
  try {
    const { table, models } = loaded;
    const input = { baseline: models[0], candidate: models.at(-1), rows, table, kinds, protected: PROTECTED[data] };
    return await use(await prepareContext({ ...input, settings: auditSettingsSchema.parse(settings) }, new Deadline()));
  } finally {
    await closeModels(loaded);
  }
}

export function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}
