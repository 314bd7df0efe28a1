// Whole models as the draws: several files, or the one model alone, which leaves a plain margin.
import type { Model } from "../../../models/model.js";
import { type Network, networkOf } from "../../../models/network.js";
import type { DrawnNetwork, Sampler } from "../sampler.js";
import { chancesIn, hasProbabilities } from "../target.js";

/** Every member is traced, and run at every step. */
const MOST_DIFFERENTIATED = 12;

export function marginSampler(model: Model): Sampler {
  return {
    kind: "margin",
    description: "the one model alone, which is a plain margin",
    isExact: true,
    chances: chancesOver([model]),
    posterior: "a plain margin has no distribution over weights",
  };
}

/** The model counts as one of the members. Gives a clause where it cannot be made. */
export async function ensembleSampler(model: Model, others: readonly Model[]): Promise<Sampler | string> {
  const isAlike = ({ classes, scale }: Model): boolean =>
    JSON.stringify(classes) === JSON.stringify(model.classes) && (scale === "value") === (model.scale === "value");
  const stranger = others.find((other) => !isAlike(other));
  if (stranger) return `${stranger.name} does not have its classes`;
  const members = [model, ...others];
  return {
    kind: "ensemble",
    description: `an ensemble of ${members.length} models`,
    isExact: true,
    chances: chancesOver(members),
    gradients: await gradientsOf(members),
    posterior: "K is infinite between two sets of models",
  };
}

function chancesOver(members: readonly Model[]): Sampler["chances"] {
  return async (rows, target) => {
    const chances = Array.from({ length: rows.count }, () => new Float64Array(members.length));
    for (const [place, member] of members.entries()) {
      chancesIn(await member.predict(rows), member, target).forEach((chance, row) => (chances[row][place] = chance));
    }
    return chances;
  };
}

async function gradientsOf(members: readonly Model[]): Promise<DrawnNetwork | undefined> {
  if (members.length > MOST_DIFFERENTIATED || !members.every(hasProbabilities)) return undefined;
  const networks: Network[] = [];
  for (const member of members) {
    const { network } = await networkOf(member);
    if (network === undefined) return undefined;
    networks.push(network);
  }
  const [first, ...rest] = networks;
  const { coding, classCount } = first;
  if (rest.some((network) => JSON.stringify(network.coding) !== JSON.stringify(coding))) return undefined;
  return {
    coding,
    noiseOf: () => [],
    logitsOf(coded) {
      const joined = first.run(coded).logits.concat(...rest.map((network) => network.run(coded).logits));
      return joined.reshape(coded.shape[0], members.length, classCount).swapped();
    },
  };
}
