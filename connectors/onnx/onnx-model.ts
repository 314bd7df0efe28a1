import type { InferenceSession } from "onnxruntime-web";
import { InputError, messageOf } from "../../src/errors.js";
import type { Capability, FeatureUse, Model, Predictions } from "../../src/models/model.js";
import { rowAt, type Rows, rowsBetween, stackRows } from "../../src/models/rows.js";
import type { Table } from "../../src/models/table.js";
import { bindFeatures } from "./bind-features.js";
import { feederOf, takesIntegers } from "./feeds.js";
import type { OnnxFile } from "./onnx-file.js";
import { layoutOf, type RawOutputs, readPredictions } from "./outputs.js";
import type { Runtime } from "./runtime.js";

export type Device = "cpu" | "cuda" | "webgpu";

type Run = (rows: Rows) => Promise<RawOutputs>;

/** A CPU is quickest while a batch's activations fit its cache; a GPU, when it is called seldom. */
const BATCH_ROWS: Record<Device, number> = { cpu: 2048, cuda: 32_768, webgpu: 16_384 };
const TRIAL_ROWS = 512;

/**
 * Opens a file as a {@link Model} of rows shaped like the table's. The table's first rows are run as a trial.
 * @throws InputError when the runtime refuses the file, or the file does not fit the table.
 */
export async function openOnnxModel(file: OnnxFile, table: Table, runtime: Runtime, device: Device): Promise<Model> {
  const bindings = bindFeatures(
    file,
    table.features.map(({ name }) => name),
  );
  const feeders = bindings.map((binding) => feederOf(runtime, binding, table.features, file.path));
  const uses = table.features.map((): FeatureUse => "unused");
  for (const { input, features } of bindings) {
    for (const feature of features) uses[feature] = takesIntegers(input) ? "integer" : "any";
  }

  const session = await createSession(file, runtime, device);
  const run: Run = async (rows) => {
    const unscored = new Uint8Array(rows.count);
    const feeds = Object.fromEntries(bindings.map(({ input }, i) => [input.name, feeders[i](rows, unscored)]));
    try {
      return { tensors: await session.run(feeds), unscored };
    } catch (error) {
      throw new InputError(
        `${file.path} failed on these rows: ${messageOf(error)} Check that the columns are those it was trained on.`,
      );
    }
  };

  try {
    const trial = rowsBetween(table.rows, 0, TRIAL_ROWS);
    const fixed =
      file.fixedBatch === null || (await runsInBatches(run, trial, file.fixedBatch)) ? null : file.fixedBatch;
    const runAll = async (rows: Rows): Promise<RawOutputs[]> => {
      const size = fixed ?? BATCH_ROWS[device];
      const parts: RawOutputs[] = [];
      for (let start = 0; start < rows.count; start += size) {
        const part = rowsBetween(rows, start, start + size);
        parts.push(await run(fixed === null ? part : repeatRows(part, fixed)));
      }
      return parts;
    };
    const layout = layoutOf(file, await runAll(trial));
    const classCount = layout.classes.length;
    return {
      name: file.path,
      gives: new Set<Capability>(layout.scoreName === null ? ["labels"] : ["labels", "scores"]),
      classes: layout.classes,
      scale: layout.scale,
      uses,
      predict: async (rows) =>
        join(
          (await runAll(rows)).map((part) => readPredictions(part, layout)),
          rows.count,
          classCount,
        ),
      close: () => session.release(),
    };
  } catch (error) {
    await session.release();
    throw error;
  }
}

async function createSession(file: OnnxFile, runtime: Runtime, device: Device): Promise<InferenceSession> {
  try {
    return await runtime.InferenceSession.create(file.bytes, {
      executionProviders: [runtime.name === "onnxruntime-web" ? "wasm" : device],
      // One thread, so that an audit never takes more than one core from the serving path.
      intraOpNumThreads: 1,
      interOpNumThreads: 1,
      logSeverityLevel: 4,
    });
  } catch (error) {
    const wayOut = device === "cpu" ? "Export it again with standard operators or an older opset." : "";
    throw new InputError(`${runtime.name} cannot load ${file.path}: ${messageOf(error).trim()} ${wayOut}`.trim());
  }
}

/** Most graphs exported with a fixed batch take any size, but some have the size built into a Reshape. */
async function runsInBatches(run: Run, trial: Rows, fixedBatch: number): Promise<boolean> {
  const rows = repeatRows(trial, 3 * fixedBatch);
  const numbersOf = ({ tensors }: RawOutputs): number[] =>
    Object.values(tensors).flatMap(({ type, data }) => (type.startsWith("float") ? [...(data as Float32Array)] : []));
  const apart: number[] = [];
  for (let start = 0; start < rows.count; start += fixedBatch) {
    apart.push(...numbersOf(await run(rowsBetween(rows, start, start + fixedBatch))));
  }
  const together = await run(rows).then(numbersOf, () => null);
  const differs = (value: number, i: number): boolean => Math.abs(value - apart[i]) > 1e-4 * (1 + Math.abs(value));
  return together?.length === apart.length && !together.some(differs);
}

/** Exactly `count` rows, starting again from the first when there are too few. */
export function repeatRows(rows: Rows, count: number): Rows {
  if (rows.count === count) return rows;
  return stackRows(
    Array.from({ length: count }, (_, index) => rowAt(rows, index % rows.count)),
    rows.width,
  );
}

/** Drops whatever padding the last part holds. */
function join(parts: readonly Predictions[], count: number, classCount: number): Predictions {
  const labels = new Int32Array(count);
  const scores = new Float64Array(count * classCount);
  let start = 0;
  for (const part of parts) {
    const kept = Math.min(part.labels.length, count - start);
    labels.set(part.labels.subarray(0, kept), start);
    scores.set(part.scores.subarray(0, kept * classCount), start * classCount);
    start += kept;
  }
  return { labels, scores };
}
