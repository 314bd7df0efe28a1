import { InputError } from "../../errors.js";
import type { Neighbour } from "../mcir/screening.js";
import type { BlockAttribution } from "../report.js";
import type { AttributionSettings } from "../settings.js";
import type { FeatureScore } from "./feature-score.js";
import { blockRatio } from "./ratio.js";

export interface Block {
  readonly name: string;
  readonly members: readonly number[];
}

export const BLOCK_CORRELATION = 0.8;

export function declaredBlocks(names: readonly string[], declared: AttributionSettings["blocks"]): Block[] {
  return declared.map(({ name, features }) => {
    const unknown = features.find((feature) => !names.includes(feature));
    if (unknown !== undefined) {
      throw new InputError(`Attribution block "${name}" lists "${unknown}", which is not a feature of the reference.`);
    }
    return { name, members: [...new Set(features)].map((feature) => names.indexOf(feature)) };
  });
}

/** The connected groups of strongly correlated features. */
export function correlatedBlocks(names: readonly string[], neighbours: readonly (readonly Neighbour[])[]): Block[] {
  const placed = new Set<number>();
  const blocks: Block[] = [];
  names.forEach((name, first) => {
    if (placed.has(first)) return;
    const members = new Set([first]);
    for (const member of members) {
      placed.add(member);
      for (const { feature, correlation } of neighbours[member]) {
        if (correlation >= BLOCK_CORRELATION) members.add(feature);
      }
    }
    if (members.size > 1) {
      blocks.push({ name: `${name} +${members.size - 1}`, members: [...members].sort((a, b) => a - b) });
    }
  });
  return blocks;
}

export function scoreBlock(block: Block, names: readonly string[], scores: readonly FeatureScore[]): BlockAttribution {
  const members = block.members.flatMap((feature) => scores[feature].members);
  return {
    name: block.name,
    features: block.members.map((feature) => names[feature]),
    ...(members.length === 0 ? { excir: null, strength: null } : blockRatio(members)),
  };
}
