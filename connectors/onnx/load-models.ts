// From paths and rows to models that share one table, one runtime and one device.
import { InputError, messageOf } from "../../src/errors.js";
import { type ColumnBatch, LABEL } from "../../src/events/column-batch.js";
import { alignClasses, withClasses } from "../../src/models/align-classes.js";
import type { Encoding } from "../../src/models/encoding.js";
import type { Model } from "../../src/models/model.js";
import type { Rows } from "../../src/models/rows.js";
import { type Table, tableOf } from "../../src/models/table.js";
import type { FeatureKind } from "../../src/profile/schema.js";
import { bindFeatures, categoricalFeatures } from "./bind-features.js";
import type { BindingClues } from "./bind-in-order.js";
import { type OnnxFile, readOnnxFile } from "./onnx-file.js";
import { openOnnxModel } from "./onnx-model.js";
import { type Device, repeatRows } from "./runner.js";
import { FASTER_RUNTIME_ADVICE, loadRuntime, type RuntimeName } from "./runtime.js";
import { mayHaveWebGpu } from "./vulkan.js";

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

/** Labels with more distinct numbers than this are no classes of a lone logit, even with a few strays. */
const MOST_CLASS_LABELS = 10;
const TIMED_ROWS = 2048;
const TIMED_RUNS = 3;

/** @throws InputError for a file that cannot be used with these rows, or a named device that is missing. */
export async function loadOnnxModels(
  paths: readonly string[],
  rows: Pick<ColumnBatch, "features" | "length"> & Partial<Pick<ColumnBatch, "outputs">>,
  options: LoadOptions = {},
): Promise<LoadedModels> {
  const { device = "cpu", kinds = [], encodings = [] } = options;
  const files = await Promise.all(paths.map(readOnnxFile));
  if (rows.length === 0) throw new InputError("There are no rows to run the model on. Give at least one.");
  const names = [...rows.features.keys()];
  // A log vouches for one file's columns, and so for the other's only when it takes as many.
  const canVerify =
    [...(rows.outputs?.keys() ?? [])].some((key) => key !== LABEL) &&
    files.length > 1 &&
    files.every(({ inputs }) => inputs[0].width === files[0].inputs[0].width);
  const clues = { features: rows.features, protected: options.protected ?? [], canVerify };
  const expectsValue =
    files.some((file, i) => (encodings[i]?.output ?? (file.isRegression && "value")) === "value") ||
    new Set(rows.outputs?.get(LABEL)?.numbers.filter(Number.isFinite)).size > MOST_CLASS_LABELS;
  const bound = files.map((file, i) => ({
    file,
    output: encodings[i]?.output,
    expectsValue,
    ...bindFile(file, i, encodings, clues),
  }));
  const categorical = bound
    .flatMap(({ bindings }) => categoricalFeatures(bindings))
    .map((feature) => [names[feature], "categorical"] as const);
  const table = tableOf(rows.features, rows.length, new Map([...kinds, ...categorical]));
  const runtime = await loadRuntime(options.runtime);

  const openOn = async (target: Device): Promise<LoadedModels> => {
    if (target !== "cpu" && runtime.name === "onnxruntime-web") throw new InputError(FASTER_RUNTIME_ADVICE);
    const models: Model[] = [];
    const notes = bound.flatMap((file) => file.notes);
    try {
      for (const file of bound) {
        const opened = await openOnnxModel(file, table, runtime, target);
        models.push(opened.model);
        notes.push(...opened.notes);
      }
      const aligned = alignClasses(models.map((model, i) => withClasses(model, encodings[i]?.classes)));
      return {
        models: aligned.models,
        table,
        device: target,
        runtime: runtime.name,
        notes: [...new Set([...notes, ...aligned.notes])],
      };
    } catch (error) {
      await closeModels({ models });
      throw error;
    }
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

/** A candidate inherits the baseline's encoding unless it has its own, which is easily overlooked. */
function bindFile(
  file: OnnxFile,
  index: number,
  encodings: readonly (Encoding | undefined)[],
  clues: Omit<BindingClues, "setting">,
): ReturnType<typeof bindFeatures> {
  const columns = encodings[index]?.columns;
  const setting = index === 0 ? "audit.encoding" : "audit.candidateEncoding";
  const isInherited = index > 0 && columns !== undefined && columns === encodings[0]?.columns;
  const reminder = `The baseline's encoding is used for ${file.path} too. Set ${setting} if it differs, or to {} for none.`;
  try {
    const { bindings, notes } = bindFeatures(file, columns, { ...clues, setting });
    return { bindings, notes: isInherited ? [reminder, ...notes] : notes };
  } catch (error) {
    throw isInherited && error instanceof InputError ? new InputError(`${error.message} ${reminder}`) : error;
  }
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
  for (const device of mayHaveWebGpu() ? (["cuda", "webgpu"] as const) : (["cuda"] as const)) {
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
