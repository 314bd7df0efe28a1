// What a graph's nodes tell about its classes and categories, which its inputs and outputs do not.
import { type GraphProto, type NodeProto, TensorProto_DataType } from "onnx-buf";

const utf8 = new TextDecoder();

/** The categories that an input is looked up in. */
export interface Vocabulary {
  readonly words: readonly string[];
  /** The input goes nowhere else, so even a number in it is a category. */
  readonly exclusive: boolean;
  /** The model fails on any other value. */
  readonly closed: boolean;
}

const ENCODERS = ["OneHotEncoder", "LabelEncoder", "CategoryMapper"];
const CARRIERS = ["Identity", "Cast", "Reshape", "Flatten", "Squeeze", "Gather", "Slice", "ArrayFeatureExtractor"];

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

export function vocabularyOf(graph: GraphProto, input: string): Vocabulary {
  const words = new Set<string>();
  let exclusive = true;
  let closed = false;
  // Nodes are in topological order, so one pass follows the value. Past a Concat it is mixed with other inputs.
  const mixed = new Map([[input, false]]);
  for (const node of graph.node) {
    const source = node.input.find((name) => mixed.has(name));
    if (source === undefined) continue;
    if (ENCODERS.includes(node.opType)) {
      for (const word of listed(node, /^(cats|keys)_/)) words.add(word);
      closed ||= !mixed.get(source) && node.attribute.some(({ name, i }) => name === "zeros" && i === 0n);
    } else if (CARRIERS.includes(node.opType) || node.opType === "Concat") {
      mixed.set(node.output[0], node.opType === "Concat" || mixed.get(source) === true);
    } else exclusive = false;
  }
  return { words: [...words], exclusive: exclusive && words.size > 0, closed };
}

/** A single output is a regression's when a regressor gives it, or when it has skl2onnx's name for one. */
export function isRegression(graph: GraphProto): boolean {
  if (graph.output.length !== 1) return false;
  const [{ name, type }] = graph.output;
  if (type?.value.case === "tensorType" && type.value.value.elemType === Number(TensorProto_DataType.INT64))
    return false;
  return name === "variable" || graph.node.some((node) => node.output[0] === name && node.opType.endsWith("Regressor"));
}
