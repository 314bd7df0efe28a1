// What the samplers of networks share: f for many rows and draws, through one compiled function.
import { Random } from "../../../stats/random.js";
import { compile } from "../../../training/compile.js";
import { encodeRows } from "../../../training/row-coding.js";
import type { Tensor } from "../../../training/tensor.js";
import { batchAt, filled, type Values } from "../../../training/values.js";
import type { DrawnNetwork, Sampler } from "../sampler.js";
import type { Target } from "../target.js";

/** One size for every call, so that it is compiled once and a row's answer does not depend on the other rows. */
const USUAL_BATCH = 128;
const DRAWS_PER_CALL = 50;
const OUT_OF_THE_RACE = -1e30;

/** Added to the logits: `shift` moves the boundary to the cut, and `mask` leaves the wanted classes alone. */
export interface Aim<Leaf = Values> {
  readonly shift: Leaf;
  readonly mask: Leaf;
}

export function aimOf({ wanted, cut }: Target): Aim {
  return {
    shift: filled([wanted.length], (k) => (wanted[k] ? -cut : 0)),
    mask: filled([wanted.length], (k) => (wanted[k] ? 0 : OUT_OF_THE_RACE)),
  };
}

/** ln f, by draws and rows. */
export function logChances(logits: Tensor, { shift, mask }: Aim<Tensor>): Tensor {
  const shifted = logits.add(shift);
  return logSumExp(shifted.add(mask)).sub(logSumExp(shifted));
}

function logSumExp(logits: Tensor): Tensor {
  const highest = logits.max(-1).detached();
  const below = logits.sub(highest.reshape(...highest.shape, 1));
  return below.exp().sum(-1).log().add(highest);
}

export function batchOf({ batch }: DrawnNetwork): number {
  return batch ?? USUAL_BATCH;
}

export function chancesThrough(network: DrawnNetwork): Sampler["chances"] {
  const batch = batchOf(network);
  const run = compile(({ coded, noise, aim }: { coded: Tensor; noise: Tensor[]; aim: Aim<Tensor> }) =>
    logChances(network.logitsOf(coded, noise), aim).exp(),
  );
  return (rows, target, { count, seed }) => {
    const [coded, aim, random] = [encodeRows(network.coding, rows), aimOf(target), new Random(seed)];
    const chances = Array.from({ length: rows.count }, () => new Float64Array(count));
    for (let first = 0; first < count; first += DRAWS_PER_CALL) {
      const noise = network.noiseOf(random, DRAWS_PER_CALL);
      const draws = Math.min(DRAWS_PER_CALL, count - first);
      for (let start = 0; start < rows.count; start += batch) {
        const { data } = run({ coded: batchAt(coded, start, batch), noise, aim });
        chances.slice(start, start + batch).forEach((own, i) => {
          for (let draw = 0; draw < draws; draw++) own[first + draw] = Math.min(1, data[draw * batch + i]) || 0;
        });
      }
    }
    return Promise.resolve(chances);
  };
}
