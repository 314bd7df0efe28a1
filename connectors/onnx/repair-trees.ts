// Mends tree ensembles that would not score as the library that trained them does.
import type { AttributeProto, GraphProto, NodeProto } from "onnx-buf";

export function repairTrees(graph: GraphProto, producer: string): void {
  for (const node of graph.node.filter(({ opType }) => opType.startsWith("TreeEnsemble"))) {
    if (producer === "CatBoost") foldBaseValues(node);
    if (node.name.startsWith("Lgbm")) averageForest(graph, node);
  }
}

function attributeOf(node: NodeProto, name: RegExp): AttributeProto | undefined {
  return node.attribute.find((attribute) => name.test(attribute.name));
}

/** With two base values, ONNX Runtime adds one class's to the other's score, which turns the model around. */
function foldBaseValues(node: NodeProto): void {
  const [base, weights, classes, trees] = [/^base_values$/, /^class_weights$/, /^class_ids$/, /^class_treeids$/].map(
    (name) => attributeOf(node, name),
  );
  if (base?.floats.length !== 2 || !weights || !classes || !trees) return;
  weights.floats = weights.floats.map((weight, leaf) =>
    trees.ints[leaf] === trees.ints[0] ? weight + base.floats[Number(classes.ints[leaf])] : weight,
  );
  node.attribute = node.attribute.filter((attribute) => attribute !== base);
}

/** LightGBM's random forest averages its trees. onnxmltools sums them, applies the sigmoid, and then divides by 100. */
function averageForest(graph: GraphProto, ensemble: NodeProto): void {
  const after = (from: NodeProto | undefined, opType: string): NodeProto | undefined =>
    graph.node.find((node) => node.opType === opType && node.input.includes(from?.output.at(-1) ?? ""));
  const isClassifier = ensemble.opType.endsWith("Classifier");
  const division = after(isClassifier ? after(ensemble, "ArrayFeatureExtractor") : ensemble, "Div");
  const divisor = graph.initializer.find(({ name }) => name === division?.input[1]);
  const result = isClassifier ? after(division, "Concat") : division;
  const weights = attributeOf(ensemble, /^(class|target)_weights$/);
  if (!result || !weights || divisor?.floatData[0] !== 100 || !divisor.name.startsWith("denominator")) return;

  const distinct = (name: RegExp): number => new Set(attributeOf(ensemble, name)?.ints).size;
  const rounds = distinct(/^nodes_treeids$/) / distinct(/^(class|target)_ids$/);
  weights.floats = weights.floats.map((weight) => weight / rounds);
  Object.assign(result, { opType: "Identity", input: ensemble.output.slice(-1), attribute: [] });
}
