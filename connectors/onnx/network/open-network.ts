// Opens a model file as a differentiable network, and holds that network to the scores of ONNX Runtime.
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import { messageOf } from "../../../src/errors.js";
import type { Model } from "../../../src/models/model.js";
import type { Network, NetworkOrReason } from "../../../src/models/network.js";
import { rowAt, type Rows, stackRows } from "../../../src/models/rows.js";
import { scoredRows } from "../../../src/models/scored-rows.js";
import type { Table } from "../../../src/models/table.js";
import type { Dense } from "../../../src/training/layers.js";
import { codingOf, encodeRows } from "../../../src/training/row-coding.js";
import { type OnnxFile, readOnnxModel } from "../onnx-file.js";
import { denseLayersOf } from "./dense-layers.js";
import { entrancesOf, type RunPart } from "./front.js";
import { foreignOperatorOf, type Plan, plansOf } from "./plan.js";

export interface NetworkSource {
  readonly file: OnnxFile;
  readonly model: Model;
  readonly table: Table;
  /** The name of the output that the model's scores are read from. */
  readonly scores: string;
  readonly runPart: RunPart;
  /** Told how to free what the network holds. */
  onOpen(close: () => void): void;
}

/** The front is kept as a matrix with a row for each of these. */
const MOST_CODED_COLUMNS = 4096;
const TRIAL_ROWS = 256;
const TOLERANCE = 2e-3;

/** It never throws: ONNX Runtime has accepted the file, so every method that needs no gradients can go on. */
export async function openNetwork(source: NetworkSource): Promise<NetworkOrReason> {
  const found = await firstConfirmed(source).catch(causeOf);
  return typeof found === "string"
    ? { reason: `${source.model.name} gives no gradients: ${found}.` }
    : { network: found };
}

/** Gives a clause where no form of the file will do. */
async function firstConfirmed(source: NetworkSource): Promise<Network | string> {
  const { file, model, table } = source;
  const coding = codingOf(table, model.uses);
  const forms = [file.bytes, ...file.batchedForms.filter((form) => !form.isStepwise).map((form) => form.bytes())];
  const causes: string[] = [];
  for (const bytes of new Set(forms)) {
    const { graph, ...rest } = fromBinary(ModelProtoSchema, bytes);
    if (graph === undefined) continue;
    for (const plan of plansOf(graph, source.scores)) {
      try {
        const foreign = foreignOperatorOf(plan);
        if (foreign !== undefined) throw new Error(unsupported(foreign));
        if (coding.width > MOST_CODED_COLUMNS) {
          return `its features take ${coding.width} columns when one-hot, and ${MOST_CODED_COLUMNS} is the limit`;
        }
        const trial = await trialRows(model, table.rows);
        const entrances = await entrancesOf(
          { ...rest, graph },
          plan.entrances,
          coding,
          rowAt(trial, 0),
          source.runPart,
        );
        const { run, close } = (await import("./traced.js")).tracePlan(plan, entrances);
        source.onOpen(close);
        const network: Network = {
          coding,
          classCount: model.classes.length,
          layers: plan.layers.map(({ weights, bias }) => ({ weights, bias })),
          endsInLayer: plan.logits === plan.layers.at(-1)?.output,
          run,
          toOnnx: (layers) => withLayers(file.path, plan, layers),
        };
        await confirm(network, model, trial);
        return network;
      } catch (error) {
        causes.push(causeOf(error));
      }
    }
  }
  return causes.find((cause) => cause.startsWith("its operator")) ?? causes[causes.length - 1];
}

function causeOf(error: unknown): string {
  const operator = /^Unsupported ONNX operation: (\w+)/.exec(messageOf(error))?.[1];
  return operator === undefined ? messageOf(error).split("\n")[0] : unsupported(operator);
}

function unsupported(operator: string): string {
  return `its operator ${operator} cannot be differentiated`;
}

/** Spread over the whole table, so that rarer categories and gaps are likely to be among them. */
async function trialRows(model: Model, rows: Rows): Promise<Rows> {
  const count = Math.min(rows.count, TRIAL_ROWS);
  const spread = Array.from({ length: count }, (_, i) => rowAt(rows, Math.floor((i * rows.count) / count)));
  const scored = await scoredRows(model, stackRows(spread, rows.width));
  if (scored.count === 0) throw new Error("it scores too few of the rows to check them on");
  return scored;
}

async function confirm(network: Network, model: Model, rows: Rows): Promise<void> {
  const { leadsOf } = await import("../../../src/training/leads.js");
  const { logits, gradient } = leadsOf(network, encodeRows(network.coding, rows), 0);
  const { scores } = await model.predict(rows);
  const { classCount } = network;
  for (let start = 0; start < scores.length; start += classCount) {
    const own = [...logits.data.subarray(start, start + classCount)];
    const agrees = own.every((logit, k) => {
      const score = scores[start + k];
      if (model.scale === "probability") {
        return Math.abs(1 / own.reduce((total, other) => total + Math.exp(other - logit), 0) - score) <= TOLERANCE;
      }
      const lead = score - scores[start];
      return Math.abs(logit - own[0] - lead) <= TOLERANCE * (1 + Math.abs(lead));
    });
    if (!agrees) throw new Error("no softmax or sigmoid of its layers gives the scores that ONNX Runtime gives");
  }
  if (!gradient.data.every(Number.isFinite)) throw new Error("its slopes are not finite on these rows");
}

async function withLayers(path: string, plan: Plan, layers: readonly Dense[]): Promise<Uint8Array> {
  const { model, graph } = await readOnnxModel(path);
  for (const stored of denseLayersOf(graph)) {
    const place = plan.layers.findIndex(({ output }) => output === stored.output);
    if (place >= 0) stored.write(layers[place]);
  }
  // Before version 4, every weight had to be listed among the inputs.
  return toBinary(ModelProtoSchema, { ...model, irVersion: model.irVersion < 4n ? 4n : model.irVersion });
}
