// Reads a TreeEnsembleClassifier or TreeEnsembleRegressor, with each test turned into sets of a feature's own values.
import type { NodeProto } from "onnx-buf";
import type { Parts, TreeNode } from "../../../src/models/structure.js";
import { LARGEST, MISSING, type Run, setOfLevels, turningPoint, type ValueSet } from "../../../src/models/value-set.js";
import { type Cell, isScalar, isSum, Unrecognised } from "./cells.js";
import type { Domain } from "./inputs.js";
import { attribute, numbers, type Tensor } from "./tensors.js";

const MODES: Readonly<Record<string, ((value: number, threshold: number) => boolean) | undefined>> = {
  BRANCH_LEQ: (value, threshold) => value <= threshold,
  BRANCH_LT: (value, threshold) => value < threshold,
  BRANCH_GTE: (value, threshold) => value >= threshold,
  BRANCH_GT: (value, threshold) => value > threshold,
  BRANCH_EQ: (value, threshold) => value === threshold,
  BRANCH_NEQ: (value, threshold) => value !== threshold,
};
/** Within float32, even after scaling. */
const REACH = 1e30;
const MOST_DEPTH = 1000;

interface Test {
  readonly feature: number;
  readonly yes: ValueSet;
  readonly no: ValueSet;
}

export function readTrees(node: NodeProto, x: Tensor, domains: readonly Domain[], classCount: number): Parts {
  const [treeIds, nodeIds, columns, yesIds, noIds, missingIsYes] = [
    "treeids",
    "nodeids",
    "featureids",
    "truenodeids",
    "falsenodeids",
    "missing_value_tracks_true",
  ].map((name) => numbers(node, `nodes_${name}`));
  const thresholds = numbers(node, "nodes_values(_as_tensor)?");
  const modes = attribute(node, "nodes_modes").map(String);
  const places = new Map(treeIds.map((tree, place) => [`${tree} ${nodeIds[place]}`, place]));
  const roots = [...treeIds.keys()].filter((place) => treeIds[place] !== treeIds[place - 1]);
  const { base, leaves } = votesOf(node, classCount, roots.length);

  const tests = new Map<string, Test>();
  const read = new Map<number, TreeNode>();
  const nodeAt = (place: number | undefined, depth: number): TreeNode => {
    if (place === undefined || depth > MOST_DEPTH) throw new Unrecognised(`a tree is over ${MOST_DEPTH} tests deep`);
    const tree = treeIds[place];
    if (modes[place] === "LEAF") return { scores: leaves.get(`${tree} ${nodeIds[place]}`) ?? base.map(() => 0) };
    const known = read.get(place);
    if (known) return known;
    const [mode, threshold, tracks] = [modes[place], thresholds[place], missingIsYes[place] === 1];
    const key = [columns[place], mode, threshold, tracks].join();
    const test = tests.get(key) ?? testOf(x.cells[columns[place]], mode, threshold, tracks, domains);
    tests.set(key, test);
    const sides = [
      { values: test.yes, next: nodeAt(places.get(`${tree} ${yesIds[place]}`), depth + 1) },
      { values: test.no, next: nodeAt(places.get(`${tree} ${noIds[place]}`), depth + 1) },
    ];
    const split = { feature: test.feature, sides };
    read.set(place, split);
    return split;
  };
  return { kind: "trees", base, trees: roots.map((root) => nodeAt(root, 0)) };
}

/** Of two classes, exporters write one's score under either index, or both, whose difference then decides. */
function votesOf(
  node: NodeProto,
  classCount: number,
  treeCount: number,
): { base: number[]; leaves: Map<string, number[]> } {
  const [trees, nodes, ids, weights] = ["treeids", "nodeids", "ids", "weights(_as_tensor)?"].map((name) =>
    numbers(node, `(class|target)_${name}`),
  );
  const aggregate = attribute(node, "aggregate_function").at(0) ?? "SUM";
  if (aggregate !== "SUM" && aggregate !== "AVERAGE") throw new Unrecognised("its trees are not summed");
  const share = aggregate === "SUM" ? 1 : 1 / treeCount;
  const hasBoth = classCount === 2 && new Set(ids).size > 1;
  const width = classCount === 2 ? 1 : classCount;
  const leaves = new Map<string, number[]>();
  for (const [vote, id] of ids.entries()) {
    const key = `${trees[vote]} ${nodes[vote]}`;
    const scores = leaves.get(key) ?? new Array<number>(width).fill(0);
    scores[width === 1 ? 0 : id] += (hasBoth && id === 0 ? -share : share) * weights[vote];
    leaves.set(key, scores);
  }
  const given = numbers(node, "base_values(_as_tensor)?");
  const lone = hasBoth ? (given.at(1) ?? 0) - (given.at(0) ?? 0) : (given.at(-1) ?? 0);
  return { base: width === 1 ? [lone] : Array.from({ length: width }, (_, k) => given.at(k) ?? 0), leaves };
}

function testOf(cell: Cell, mode: string, threshold: number, missingIsYes: boolean, domains: readonly Domain[]): Test {
  const compare = MODES[mode];
  if (compare === undefined) throw new Unrecognised("a tree has an unusual kind of test");
  if (isScalar(cell) || isSum(cell)) throw new Unrecognised("a tree tests a mix of features");
  const { feature, isBent } = cell;
  const at = (value: number): number => Number(cell.at(value));
  const passes = (value: number): boolean => compare(at(value), threshold) || (missingIsYes && Number.isNaN(at(value)));
  const { levels, takesMissing } = domains[feature];
  if (levels !== null) {
    const all = takesMissing ? [...levels, NaN] : levels;
    return { feature, yes: setOfLevels(all.filter(passes)), no: setOfLevels(all.filter((level) => !passes(level))) };
  }
  if (isBent) throw new Unrecognised("a tree tests a number that is not merely scaled");

  // Searching through the very roundings of the runtime puts each cut between the right two numbers.
  const changes = ["BRANCH_EQ", "BRANCH_NEQ"].includes(mode) ? [MODES.BRANCH_LT, MODES.BRANCH_LEQ] : [compare];
  const cuts = changes
    .map((change) => turningPoint((value) => change?.(at(value), threshold) ?? false, REACH))
    .filter((cut) => cut !== null)
    .sort((a, b) => a[0] - b[0]);
  const runs = [...cuts, null]
    .map((cut, i): Run => [i === 0 ? -LARGEST : cuts[i - 1][1], cut?.[0] ?? LARGEST])
    .filter(([low, high]) => low <= high);
  if (takesMissing) runs.push([MISSING, MISSING]);
  const isYes = ([low]: Run): boolean => passes(low === MISSING ? NaN : Math.max(low, -REACH));
  return { feature, yes: runs.filter(isYes), no: runs.filter((run) => !isYes(run)) };
}
