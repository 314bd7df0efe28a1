// Decides, from the graph alone, which part of it is the network. Saying no to a tree model loads no library.
import type { GraphProto, NodeProto } from "onnx-buf";
import { denseLayersOf, type GraphLayer } from "./dense-layers.js";
import { frontTensorsOf } from "./front.js";
import { nodesBehind } from "./graph-parts.js";
import { lower } from "./lower.js";

export interface Plan {
  /** From the entrances to the logits, lowered. */
  readonly nodes: NodeProto[];
  readonly initializers: GraphProto["initializer"];
  readonly entrances: readonly string[];
  readonly layers: readonly GraphLayer[];
  readonly logits: string;
}

const HEADS = ["Softmax", "LogSoftmax", "Sigmoid"];

/** One plan for each tensor that may hold the logits, likeliest first. Only running them tells which does. */
export function plansOf(graph: GraphProto, scores: string): Plan[] {
  const front = frontTensorsOf(graph);
  const scoring = nodesBehind(graph, [scores], front);
  const layers = denseLayersOf(graph).filter(({ nodes }) => scoring.includes(nodes[0]));
  const lowered = lower(graph, layers);
  const head = scoring.findLast(({ opType }) => HEADS.includes(opType));
  const candidates = new Set([layers.at(-1)?.output, head?.input[0], scores].filter((name) => name !== undefined));
  return [...candidates].map((logits) => {
    const nodes = nodesBehind(lowered, [logits], front);
    return {
      nodes,
      initializers: lowered.initializer,
      entrances: [...new Set(nodes.flatMap(({ input }) => input))].filter((name) => front.has(name)),
      layers: layers.filter(({ output }) => nodes.some((node) => node.output[0] === output)),
      logits,
    };
  });
}

/** Trees, kernel machines and a runtime's own extensions live outside the default domain. */
export function foreignOperatorOf({ nodes }: Plan): string | undefined {
  return nodes.find(({ domain }) => domain !== "" && domain !== "ai.onnx")?.opType;
}
