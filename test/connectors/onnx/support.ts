import { expect } from "vitest";
import { closeModels, loadOnnxModels } from "../../../connectors/onnx/load-models.js";
import { encodingSchema } from "../../../src/models/encoding.js";
import { batchOf, fixture, fixtureJson } from "../../models/support.js";

export const tables = fixtureJson("exporters/tables.json");
/** Each library's own predictions, recorded by boosters.py and networks.py in test/fixtures/models/exporters. */
export const expected = { ...fixtureJson("exporters/boosters.json"), ...fixtureJson("exporters/networks.json") };
export const exported = (name) => fixture(`exporters/${name}.onnx`);
export const refusal = (message) => ({ name: "InputError", message: expect.stringMatching(message) });

/** Loads exports by name, and gives each one's predictions on the records beside what was loaded. */
export async function run(names, records = tables.numbers, { encodings = [], outputs, ...options } = {}) {
  const parsed = encodings.map((encoding) => encoding && encodingSchema.parse(encoding));
  const rows = { ...batchOf(records), ...(outputs && { outputs }) };
  const loaded = await loadOnnxModels(names.map(exported), rows, { ...options, encodings: parsed });
  const answers = [];
  for (const model of loaded.models) answers.push(await model.predict(loaded.table.rows));
  await closeModels(loaded);
  const labels = answers.map((answer, i) => [...answer.labels].map((label) => loaded.models[i].classes[label]));
  return { ...loaded, answers, labels };
}
