// Runs a graph on one unknown row, as far as its trees or its additive scores.
import type { GraphProto, NodeProto } from "onnx-buf";
import type { Parts } from "../../../src/models/structure.js";
import { linearScores, readAdditive } from "./additive.js";
import { isScalar, Unrecognised } from "./cells.js";
import type { Domain } from "./inputs.js";
import { OPERATORS } from "./operators.js";
import { constantOf, type Tensor } from "./tensors.js";
import { readTrees } from "./trees.js";

const TREES = ["TreeEnsembleClassifier", "TreeEnsembleRegressor"];
const LINEAR = ["LinearClassifier", "LinearRegressor"];
/** Where scores stop being sums and become a label or probabilities. */
const LINKS = ["ArgMax", "Sigmoid", "Softmax", "LogSoftmax", "ReduceLogSumExp"];
/** What exporters put between the raw scores and the outputs. */
const FINISHING = new Set([
  ...LINKS,
  ...["Identity", "Cast", "Reshape", "Squeeze", "Flatten", "Concat", "Slice", "ArrayFeatureExtractor", "Constant"],
  ...["Normalizer", "Abs", "ReduceSum", "Add", "Sub", "Mul", "Div", "Neg", "Exp", "Log"],
]);

/** @throws Unrecognised unless all of the graph's outputs follow from one set of trees or additive scores. */
export function readGraph(
  graph: GraphProto,
  inputs: ReadonlyMap<string, Tensor>,
  domains: readonly Domain[],
  classCount: number,
): Parts {
  const isCore = ({ opType }: NodeProto): boolean => [...TREES, ...LINEAR, ...LINKS].includes(opType);
  const strange = graph.node.find((node) => !isCore(node) && !OPERATORS[node.opType] && !FINISHING.has(node.opType));
  if (strange) throw unknownOperator(strange);

  const makers = new Map(graph.node.flatMap((node) => node.output.map((name) => [name, node] as const)));
  const weights = new Map(graph.initializer.map((weight) => [weight.name, weight]));
  const tensors = new Map(inputs);
  const tensorOf = (name: string): Tensor => {
    const [node, weight] = [makers.get(name), weights.get(name)];
    const operator = node && OPERATORS[node.opType];
    const tensor =
      tensors.get(name) ??
      (weight && constantOf(weight)) ??
      (node && operator?.(node.input.filter(Boolean).map(tensorOf), node));
    if (tensor === undefined) throw node ? unknownOperator(node) : new Unrecognised("its graph is incomplete");
    tensors.set(name, tensor);
    return tensor;
  };

  const core = graph.node.find(isCore);
  const isLink = core === undefined || LINKS.includes(core.opType);
  const source = core?.input[0] ?? graph.output[0].name;
  const settled = new Set(isLink ? [source] : core.output);
  const checkFinish = (name: string): void => {
    if (settled.has(name) || weights.has(name) || name === "") return;
    const node = makers.get(name);
    if (node === undefined || !FINISHING.has(node.opType))
      throw new Unrecognised("it combines several models or rules");
    settled.add(name);
    node.input.forEach(checkFinish);
  };
  for (const { name } of graph.output) checkFinish(name);

  const x = tensorOf(source);
  if (x.cells.every(isScalar)) throw new Unrecognised("its scores do not follow from its inputs");
  if (isLink) return readAdditive(x.cells, domains, classCount);
  return TREES.includes(core.opType)
    ? readTrees(core, x, domains, classCount)
    : readAdditive(linearScores(core, x), domains, classCount);
}

function unknownOperator({ opType }: NodeProto): Unrecognised {
  return new Unrecognised(`it has the operator ${opType.replace(/\W/g, "").slice(0, 40)}`);
}
