import type { Encoding } from "../../src/models/encoding.js";
import type { Capability, FeatureUse, Model, Predictions } from "../../src/models/model.js";
import type { NetworkOrReason } from "../../src/models/network.js";
import { rowsBetween } from "../../src/models/rows.js";
import type { Table } from "../../src/models/table.js";
import type { Binding } from "./bind-features.js";
import { feederOf, takesIntegers } from "./feeds.js";
import type { OnnxFile } from "./onnx-file.js";
import { layoutOf, readPredictions } from "./outputs.js";
import { type Device, openRunner, runPart } from "./runner.js";
import type { Runtime } from "./runtime.js";

export type { Device };

/** A file with what is known of how to feed it and read it. */
export interface BoundFile {
  readonly file: OnnxFile;
  readonly bindings: readonly Binding[];
  readonly output?: Encoding["output"];
  /** The other version is a regression or the labels are quantities, so a lone unbounded output is a value. */
  readonly expectsValue: boolean;
}

const TRIAL_ROWS = 512;

/**
 * Opens a file as a {@link Model} of rows shaped like the table's. The table's first rows are run as a trial.
 * @throws InputError when the runtime refuses the file, or the file does not fit the table.
 */
export async function openOnnxModel(
  bound: BoundFile,
  table: Table,
  runtime: Runtime,
  device: Device,
): Promise<{ model: Model; notes: string[] }> {
  const { file, bindings } = bound;
  const feeders = bindings.map((binding) => feederOf(runtime, binding, table.features, file.path));
  const uses = table.features.map((): FeatureUse => "unused");
  for (const { input, columns } of bindings) {
    for (const { feature } of columns) uses[feature] = takesIntegers(input) ? "integer" : "any";
  }

  const trial = rowsBetween(table.rows, 0, TRIAL_ROWS);
  const runner = await openRunner(file, feeders, trial, runtime, device);
  try {
    const layout = layoutOf(file, await runner.run(trial), bound);
    const closers: (() => void)[] = [];
    let network: Promise<NetworkOrReason> | undefined;
    const openAsNetwork = async (): Promise<NetworkOrReason> => {
      if (layout.scoreOutput === null) return { reason: `${file.path} gives no scores, and so no gradients.` };
      return (await import("./network/open-network.js")).openNetwork({
        file,
        model,
        table,
        scores: file.outputs[layout.scoreOutput].name,
        runPart: (bytes, rows) => runPart(file, bytes, feeders, rows, runtime),
        onOpen: (close) => closers.push(close),
      });
    };
    const model: Model = {
      name: file.path,
      gives: new Set<Capability>(layout.scoreOutput === null ? ["labels"] : ["labels", "scores"]),
      classes: layout.classes,
      scale: layout.scale,
      uses,
      structure: async (mostTrees) =>
        (await import("./structure/read-structure.js")).readStructure(bound, table, model, mostTrees),
      predict: async (rows) =>
        join(
          (await runner.run(rows)).map((part) => readPredictions(part, layout)),
          rows.count,
          layout.classes.length,
        ),
      network: () => (network ??= openAsNetwork()),
      close() {
        for (const close of closers) close();
        return runner.close();
      },
    };
    const notes: string[] = [];
    if (layout.mayBeValue) {
      notes.push(
        `${file.path} gives one unbounded number, read as a logit. If it is a regression, set output: value in its encoding.`,
      );
    }
    if (runner.isStepwise) {
      notes.push(
        `${file.path} has its batch size built in, so it runs slowly. Export it with a dynamic batch dimension.`,
      );
    }
    return { model, notes };
  } catch (error) {
    await runner.close();
    throw error;
  }
}

/** Drops whatever padding the last part holds. */
function join(parts: readonly Predictions[], count: number, classCount: number): Predictions {
  if (parts.length === 1 && parts[0].labels.length === count) return parts[0];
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
