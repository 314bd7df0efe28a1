// A session that runs any number of rows, in batches that suit its device.
import type { InferenceSession, Tensor } from "onnxruntime-web";
import { InputError, messageOf } from "../../src/errors.js";
import { rowAt, type Rows, rowsBetween, stackRows } from "../../src/models/rows.js";
import type { Feeder } from "./feeds.js";
import type { OnnxFile } from "./onnx-file.js";
import type { RawOutputs } from "./outputs.js";
import type { Runtime } from "./runtime.js";

export type Device = "cpu" | "cuda" | "webgpu";

export interface Runner {
  /** The outputs of each batch. The last may be padded with repeated rows. */
  run(rows: Rows): Promise<RawOutputs[]>;
  close(): Promise<void>;
  /** The graph sees only as many rows at a time as it was exported with. */
  readonly isStepwise: boolean;
}

/**
 * A CPU is quickest while a batch's activations are small; a GPU, when it is called seldom. `cells` caps the widest
 * layer's output, which on WebGPU must fit the 128 MiB that every adapter allows a buffer.
 */
const BATCH: Record<Device, { rows: number; cells: number }> = {
  cpu: { rows: 2048, cells: 2 ** 21 },
  webgpu: { rows: 16_384, cells: 2 ** 24 },
  cuda: { rows: 32_768, cells: 2 ** 26 },
};
const LEAST_BATCH_ROWS = 64;
/** A prime, so that no size inside a graph fits it by accident. */
const VERIFIED_ROWS = 31;

export function batchRows(device: Device, widestLayer: number): number {
  const { rows, cells } = BATCH[device];
  return Math.min(rows, Math.max(LEAST_BATCH_ROWS, Math.floor(cells / widestLayer)));
}

/** A file with a fixed batch runs in the first of its forms that gives, on `trial`, what it gives as exported. */
export async function openRunner(
  file: OnnxFile,
  feeders: readonly Feeder[],
  trial: Rows,
  runtime: Runtime,
  device: Device,
): Promise<Runner> {
  const step = file.fixedBatch ?? 1;
  const fullSize = Math.ceil(batchRows(device, file.widestLayer) / step) * step;
  const open = async (bytes: Uint8Array, size: number, isStepwise: boolean): Promise<Runner> => {
    const session = await createSession(file.path, bytes, runtime, device);
    const run = async (rows: Rows): Promise<RawOutputs[]> => {
      const parts: RawOutputs[] = [];
      for (let start = 0; start < rows.count; start += size) {
        const part = rowsBetween(rows, start, start + size);
        parts.push(await runBatch(file, session, feeders, repeatRows(part, Math.ceil(part.count / step) * step)));
      }
      return parts;
    };
    return { run, close: () => session.release(), isStepwise };
  };

  const exported = await open(file.bytes, file.fixedBatch ?? fullSize, file.fixedBatch !== null);
  try {
    const rows = repeatRows(trial, Math.max(3, Math.ceil(VERIFIED_ROWS / step)) * step);
    const expected = numbersOf(await exported.run(rows));
    if (!areClose(expected, numbersOf(await exported.run(rows)))) {
      throw new InputError(
        `${file.path} gives other scores each time it is run on the same rows, as it does when dropout is on. ` +
          "Call model.eval() before exporting it.",
      );
    }
    // Rows that all score alike cannot show that a batch mixes them.
    const perRow = expected.length / rows.count;
    const canVerify = new Set(expected).size > perRow;
    for (const { bytes, isStepwise } of file.batchedForms) {
      if (!isStepwise && !canVerify) continue;
      const batched = await open(bytes(), fullSize, isStepwise).catch(() => null);
      if (batched === null) continue;
      if (areClose(expected, await batched.run(rows).then(numbersOf, () => []))) {
        await exported.close();
        return batched;
      }
      await batched.close();
    }
    return exported;
  } catch (error) {
    await exported.close();
    throw error;
  }
}

/** Runs a part of the file's graph, with all its inputs, once. */
export async function runPart(
  file: OnnxFile,
  bytes: Uint8Array,
  feeders: readonly Feeder[],
  rows: Rows,
  runtime: Runtime,
): Promise<readonly Tensor[]> {
  const session = await createSession(file.path, bytes, runtime, "cpu");
  return (await runBatch(file, session, feeders, rows).finally(() => session.release())).tensors;
}

/** Inputs and outputs go by their places, since a rewritten graph may have renamed them. */
async function runBatch(
  file: OnnxFile,
  session: InferenceSession,
  feeders: readonly Feeder[],
  rows: Rows,
): Promise<RawOutputs> {
  const unscored = new Uint8Array(rows.count);
  const feeds = Object.fromEntries(feeders.map((feed, i) => [session.inputNames[i], feed(rows, unscored)]));
  try {
    const outputs = await session.run(feeds, { logSeverityLevel: 4 });
    return { tensors: session.outputNames.map((name): Tensor => outputs[name]), unscored };
  } catch (error) {
    throw new InputError(
      `${file.path} failed on these rows: ${messageOf(error)} Check that the columns are those it was trained on.`,
    );
  }
}

async function createSession(
  path: string,
  bytes: Uint8Array,
  runtime: Runtime,
  device: Device,
): Promise<InferenceSession> {
  try {
    return await runtime.InferenceSession.create(bytes, {
      executionProviders: [runtime.name === "onnxruntime-web" ? "wasm" : device],
      // One thread, so that an audit never takes more than one core from the serving path.
      intraOpNumThreads: 1,
      interOpNumThreads: 1,
      logSeverityLevel: 4,
    });
  } catch (error) {
    const wayOut = device === "cpu" ? "Export it again with standard operators or an older opset." : "";
    throw new InputError(`${runtime.name} cannot load ${path}: ${messageOf(error).trim()} ${wayOut}`.trim());
  }
}

/** Output by output, each with its batches end to end. */
function numbersOf(parts: readonly RawOutputs[]): number[] {
  return parts[0].tensors.flatMap(({ type }, output) =>
    type === "string" ? [] : parts.flatMap(({ tensors }) => Array.from(tensors[output].data as Float32Array, Number)),
  );
}

function areClose(expected: readonly number[], found: readonly number[]): boolean {
  const isClose = (value: number, i: number): boolean =>
    Object.is(value, found[i]) || Math.abs(value - found[i]) <= 1e-4 * (1 + Math.abs(value));
  return expected.length === found.length && expected.every(isClose);
}

/** Exactly `count` rows, starting again from the first when there are too few. */
export function repeatRows(rows: Rows, count: number): Rows {
  if (rows.count === count) return rows;
  return stackRows(
    Array.from({ length: count }, (_, index) => rowAt(rows, index % rows.count)),
    rows.width,
  );
}
