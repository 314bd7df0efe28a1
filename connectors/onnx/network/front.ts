// A graph begins with encoders, scalers and imputers that take text and have no gradient. Each of their outputs is
// linear in the coded row, so they are run once on ONNX Runtime, a coded column at a time, and kept as matrices.
import { toBinary } from "@bufbuild/protobuf";
import { type GraphProto, type ModelProto, ModelProtoSchema } from "onnx-buf";
import type { Tensor } from "onnxruntime-web";
import { type Row, type Rows, stackRows } from "../../../src/models/rows.js";
import type { Dense } from "../../../src/training/layers.js";
import { encodeRows, type RowCoding } from "../../../src/training/row-coding.js";
import { filled, type Values, zeros } from "../../../src/training/values.js";
import { fedInputs } from "../normalise-graph.js";
import { constantOf, FLOAT, graphOf, nodeOf, nodesBehind } from "./graph-parts.js";

/** One tensor that the front hands to the network: coded row × weights + bias, in this shape for each row. */
export interface Entrance extends Dense {
  readonly name: string;
  readonly rowShape: readonly number[];
}

/** Runs a model's bytes on rows, and gives its outputs in order. */
export type RunPart = (bytes: Uint8Array, rows: Rows) => Promise<readonly Tensor[]>;

const PREPARING = [
  ...["OneHotEncoder", "LabelEncoder", "CategoryMapper", "Scaler", "Imputer", "FeatureVectorizer"],
  ...["ArrayFeatureExtractor", "Gather", "Slice", "Concat", "Identity", "Cast", "Reshape", "Flatten", "Unsqueeze"],
];

/** The graph's inputs, and every tensor that is only prepared from them. */
export function frontTensorsOf(graph: GraphProto): Set<string> {
  const front = new Set(fedInputs(graph).map(({ name }) => name));
  for (const { opType, input, output } of graph.node) {
    if (!PREPARING.includes(opType) || !input.some((name) => front.has(name))) continue;
    if (input.every((name) => name === "" || front.has(name) || constantOf(graph, name))) front.add(output[0]);
  }
  return front;
}

/** @param sample A row that the model can score. */
export async function entrancesOf(
  model: ModelProto & { graph: GraphProto },
  names: readonly string[],
  coding: RowCoding,
  sample: Row,
  runPart: RunPart,
): Promise<Entrance[]> {
  const { graph } = model;
  const casts = names.map((name) => nodeOf("Cast", [name], `${name}/float`, { to: FLOAT }));
  const nodes = [...nodesBehind(graph, names, new Set()), ...casts];
  const outputs = casts.map(({ output }) => output[0]);
  const bytes = toBinary(ModelProtoSchema, {
    ...model,
    graph: graphOf(nodes, graph.initializer, fedInputs(graph), outputs),
  });
  const probes = probesOf(coding, sample);
  const coded = encodeRows(coding, probes);
  return (await runPart(bytes, probes)).map(({ dims, data }, i) => {
    const answers = { shape: dims, data: data as Float32Array };
    if (answers.shape[0] !== probes.count) throw new Error("it does not keep one row apart from another");
    return { name: names[i], rowShape: answers.shape.slice(1), ...solve(coding, coded, answers) };
  });
}

/** Row 0 is a base. Row 1 + c differs from it in the feature of coded column c alone, and has that column set. */
function probesOf(coding: RowCoding, sample: Row): Rows {
  const base = sample.slice();
  for (const { feature, kind, centre } of coding.features) {
    if (kind === "numeric" && Number.isNaN(base[feature])) base[feature] = Math.round(centre);
  }
  const probes = coding.features.flatMap(({ feature, kind, width, hasGaps, spread }) => {
    // The input may take whole numbers only.
    const step = Number.isInteger(base[feature]) ? Math.ceil(spread) : spread;
    const values = kind === "numeric" ? [base[feature] + step] : [...new Array<never>(width).keys()];
    return [...values, ...(hasGaps ? [NaN] : [])].map((value) => base.with(feature, value));
  });
  return stackRows([base, ...probes], base.length);
}

function solve(coding: RowCoding, coded: Values, answers: Values): Dense {
  const outputs = answers.data.length / answers.shape[0];
  const weights = zeros(coding.width, outputs);
  const bias = filled([outputs], (k) => answers.data[k]);
  for (const { kind, start, width, hasGaps } of coding.features) {
    const atBase = kind === "numeric" ? coded.data[start] : 0;
    const step = kind === "numeric" ? coded.data[(1 + start) * coding.width + start] - atBase : 1;
    for (let k = 0; k < outputs; k++) {
      // A model with no rule for a missing cell passes it on. Such rows are not scored.
      const rise = (column: number): number => answers.data[(1 + column) * outputs + k] - answers.data[k] || 0;
      for (let column = start; column < start + width; column++)
        weights.data[column * outputs + k] = rise(column) / step;
      const share = atBase * weights.data[start * outputs + k];
      bias.data[k] -= share;
      if (hasGaps) weights.data[(start + width) * outputs + k] = rise(start + width) + share;
    }
  }
  return { weights, bias };
}
