// From paths and rows to models that share one table, one runtime and one device.
import { InputError, messageOf } from "../../src/errors.js";
import type { ColumnBatch } from "../../src/events/column-batch.js";
import type { Encoding } from "../../src/models/encoding.js";
import type { Model } from "../../src/models/model.js";
import type { Rows } from "../../src/models/rows.js";
import { type Table, tableOf } from "../../src/models/table.js";
import type { FeatureKind } from "../../src/profile/schema.js";
import { categoricalInputs } from "./bind-features.js";
import { readOnnxFile } from "./onnx-file.js";
import { type Device, openOnnxModel, repeatRows } from "./onnx-model.js";
import { FASTER_RUNTIME_ADVICE, loadRuntime, type RuntimeName } from "./runtime.js";

export interface LoadOptions {
  readonly device?: Device | "auto";
  /** Kinds that are known. The rest come from the models' inputs, or else from the values. */
  readonly kinds?: ReadonlyMap<string, FeatureKind>;
  /** By default the native runtime, or the WebAssembly one without it. */
  readonly runtime?: RuntimeName;
  /** One per path. */
  readonly encodings?: readonly (Encoding | undefined)[];
  /** Pass the protected columns: a model with one input tensor may have been trained without them. */
  readonly protected?: readonly string[];
}

export interface LoadedModels {
  /** In the order of the paths. The caller closes them. */
  readonly models: readonly Model[];
  readonly table: Table;
  readonly device: Device;
  readonly runtime: RuntimeName;
  /** What had to be assumed, such as which columns a model does not take. Show these to the user. */
  readonly notes: readonly string[];
}

const TIMED_ROWS = 2048;
const TIMED_RUNS = 3;

/** @throws InputError for a file that cannot be used with these rows, or a named device that is missing. */
export async function loadOnnxModels(
  paths: readonly string[],
  rows: Pick<ColumnBatch, "features" | "length">,
  options: LoadOptions = {},
): Promise<LoadedModels> {
  const { device = "cpu", kinds = [] } = options;
  const files = await Promise.all(paths.map(readOnnxFile));
  if (rows.length === 0) throw new InputError("There are no rows to run the model on. Give at least one.");
  const names = [...rows.features.keys()];
  const categorical = files.flatMap((file) => categoricalInputs(file, names));
  const table = tableOf(rows.features, rows.length, new Map([...kinds, ...categorical]));
  const runtime = await loadRuntime(options.runtime);

  const openOn = async (target: Device): Promise<LoadedModels> => {
    if (target !== "cpu" && runtime.name === "onnxruntime-web") throw new InputError(FASTER_RUNTIME_ADVICE);
    const loaded = { models: [] as Model[], table, device: target, runtime: runtime.name, notes: [] };
    try {
      for (const file of files) loaded.models.push(await openOnnxModel(file, table, runtime, target));
    } catch (error) {
      await closeModels(loaded);
      throw error;
    }
    return loaded;
  };

  // The CPU goes first even when a GPU is named, so that a fault in a file is not blamed on the device.
  const onCpu = await openOn("cpu");
  if (device === "cpu") return onCpu;
  if (device === "auto") return quickestOf(onCpu, openOn);
  await closeModels(onCpu);
  return openOn(device).catch((error: unknown) => {
    throw new InputError(`The device ${device} is not available. Use auto or cpu instead. Cause: ${messageOf(error)}`);
  });
}

export async function closeModels({ models }: Pick<LoadedModels, "models">): Promise<void> {
  for (const model of models) await model.close();
}

async function quickestOf(
  onCpu: LoadedModels,
  openOn: (device: Device) => Promise<LoadedModels>,
): Promise<LoadedModels> {
  const trial = repeatRows(onCpu.table.rows, TIMED_ROWS);
  let best = onCpu;
  for (const device of ["cuda", "webgpu"] as const) {
    const rival = await openOn(device).catch(() => null);
    if (rival === null) continue;
    const rivalMs = await leastMs(rival, trial).catch(() => Infinity);
    const wins = rivalMs <= (await leastMs(best, trial));
    await closeModels(wins ? best : rival);
    if (wins) best = rival;
  }
  return best;
}

/** The least of a few runs, since the first compiles shaders and any may be interrupted. */
async function leastMs({ models }: LoadedModels, trial: Rows): Promise<number> {
  let least = Infinity;
  for (let run = 0; run < TIMED_RUNS; run++) {
    const startMs = performance.now();
    for (const model of models) await model.predict(trial);
    least = Math.min(least, performance.now() - startMs);
  }
  return least;
}
