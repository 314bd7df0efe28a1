// What a graph's nodes tell about its classes and categories, which its inputs and outputs do not.
import { type GraphProto, type NodeProto, TensorProto_DataType } from "onnx-buf";

const utf8 = new TextDecoder();

/** The categories that an input is looked up in. */
export interface Vocabulary {
  readonly words: readonly string[];
  /** The input's columns that are looked up, so that even a number there is a category. */
  readonly columns: readonly number[];
  /** The model fails on any other value. */
  readonly closed: boolean;
}

const ENCODERS = ["OneHotEncoder", "LabelEncoder", "CategoryMapper"];
const CARRIERS = ["Identity", "Cast", "Reshape", "Flatten", "Squeeze"];
const SELECTORS = ["Gather", "ArrayFeatureExtractor"];

function listed(node: NodeProto, attributeName: RegExp): string[] {
  return node.attribute
    .filter(({ name }) => attributeName.test(name))
    .flatMap(({ strings, ints, floats }) => [...strings.map((text) => utf8.decode(text)), ...ints, ...floats])
    .map(String);
}

/** The class names in the order of the scores; empty when the graph does not say. */
export function classesOf(graph: GraphProto): string[] {
  // ZipMap comes first: it has the user's labels even where the classifier before it has only indices.
  const nodes = [...graph.node.filter(({ opType }) => opType === "ZipMap"), ...graph.node.toReversed()];
  const table = graph.initializer.find(({ name }) => name === "classes");
  const fromTable = table
    ? [...table.stringData.map((text) => utf8.decode(text)), ...table.int32Data, ...table.int64Data]
    : [];
  const lists = nodes.map((node) => listed(node, /^classlabels_/));
  lists.splice(nodes.length - graph.node.length, 0, fromTable.map(String));
  return lists.find((list) => list.length > 1) ?? [];
}

export function vocabularyOf(graph: GraphProto, input: string, width: number): Vocabulary {
  const words = new Set<string>();
  const encoded = new Set<number>();
  let closed = false;
  // Nodes are in topological order, so one pass can follow which of the input's columns each tensor carries.
  // Past a Concat they are mixed with other inputs' and can no longer be told apart.
  const carried = new Map([[input, Array.from({ length: width }, (_, column) => column)]]);
  for (const node of graph.node) {
    const columns = node.input.map((name) => carried.get(name)).find((found) => found !== undefined);
    if (columns === undefined) continue;
    if (ENCODERS.includes(node.opType)) {
      for (const word of listed(node, /^(cats|keys)_/)) words.add(word);
      for (const column of columns) encoded.add(column);
      closed ||= columns.length > 0 && node.attribute.some(({ name, i }) => name === "zeros" && i === 0n);
    } else if (SELECTORS.includes(node.opType)) {
      const indices = graph.initializer.find(({ name }) => name === node.input[1])?.int64Data ?? [];
      carried.set(
        node.output[0],
        indices.flatMap((index) => columns.at(Number(index)) ?? []),
      );
    } else if (CARRIERS.includes(node.opType)) carried.set(node.output[0], columns);
    else if (node.opType === "Concat" || node.opType === "Slice") carried.set(node.output[0], []);
  }
  return { words: [...words], columns: [...encoded], closed };
}

/** A single output is a regression's when a regressor gives it, or when it has skl2onnx's name for one. */
export function isRegression(graph: GraphProto): boolean {
  if (graph.output.length !== 1) return false;
  const [{ name, type }] = graph.output;
  if (type?.value.case === "tensorType" && type.value.value.elemType === Number(TensorProto_DataType.INT64))
    return false;
  return name === "variable" || graph.node.some((node) => node.output[0] === name && node.opType.endsWith("Regressor"));
}

/** What an output's last operator says that it is. `affine` is a bare layer's output, which nothing bounds. */
export type Head = "probability" | "logProbability" | "decision" | "affine" | "unknown";

const HEADS: Record<Exclude<Head, "unknown">, readonly string[]> = {
  probability: ["Sigmoid", "Softmax"],
  logProbability: ["LogSoftmax"],
  decision: ["Greater", "GreaterOrEqual", "Less", "LessOrEqual", "Round", "ArgMax"],
  affine: ["Gemm", "MatMul", "Add"],
};

export function headOf(graph: GraphProto, output: string): Head {
  let [name, isLog] = [output, false];
  for (const { opType, input, output: outputs } of graph.node.toReversed()) {
    if (!outputs.includes(name)) continue;
    isLog ||= opType === "Log";
    name = input[0];
    if ([...CARRIERS, ...SELECTORS, "Slice", "Unsqueeze", "Log"].includes(opType)) continue;
    const head = (Object.keys(HEADS) as (keyof typeof HEADS)[]).find((key) => HEADS[key].includes(opType)) ?? "unknown";
    return !isLog ? head : head === "probability" ? "logProbability" : "unknown";
  }
  return "unknown";
}

/** The most values that one row takes up in a layer, as far as the weights show. */
export function widestLayerOf(graph: GraphProto): number {
  const factors = new Set(
    graph.node.flatMap(({ opType, input }) => (["Gemm", "MatMul"].includes(opType) ? input : [])),
  );
  return Math.max(1, ...graph.initializer.flatMap(({ name, dims }) => (factors.has(name) ? dims.map(Number) : [])));
}

export function treeCountOf(graph: GraphProto): number {
  const lists = graph.node.flatMap(({ attribute }) => attribute.filter(({ name }) => name === "nodes_treeids"));
  return lists.reduce((count, { ints }) => count + ints.filter((tree, i) => tree !== ints[i - 1]).length, 0);
}
