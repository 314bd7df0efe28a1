// The generator of counterfactual training: ECCCo without its conformal term (Eq. 1), for all rows at once.
import type { Network } from "../../models/network.js";
import { compile, differentiate } from "../compile.js";
import { crossEntropy, type Dense } from "../layers.js";
import type { Tensor } from "../tensor.js";
import { copyOf, oneHot, rowOf, scalar, takeRows, type Values } from "../values.js";
import type { Freedom } from "./freedoms.js";
import type { CounterfactualTrainingSettings } from "./settings.js";
import { Walk } from "./walk.js";

export interface SearchSettings extends Pick<
  CounterfactualTrainingSettings,
  "steps" | "confidence" | "energy" | "radius"
> {
  /** Without a cap, a steep model's search jumps across the target. Infinity is only for reproducing the paper. */
  readonly longestStep?: number;
}

export interface Searched {
  /** Where each search ended. */
  readonly ends: Values;
  /** 1 where it ended because the target had reached the confidence. */
  readonly isMature: Uint8Array;
  /** Its last place within the radius of the origin. */
  readonly nascent: Values;
}

export type Search = (
  layers: readonly Dense[],
  origins: Values,
  targets: ArrayLike<number>,
  settings: SearchSettings,
) => Searched;

/** One size for every call, so that it is compiled once, and small enough that mature rows soon cost nothing. */
const BATCH = 256;
const LONGEST_STEP = 0.25;
const ENERGY_RIDGE = 0.001;

/** φ of step t, counted from 1, as the authors' code has it. */
function energyDecay(step: number, steps: number): number {
  const offset = Math.max(1, Math.round(steps / 25));
  return (offset / 10) * (offset + step) ** -0.9;
}

export function searchOn(network: Network, freedoms: readonly Freedom[]): Search {
  type Input = { layers: readonly Dense<Tensor>[]; points: Tensor; wanted: Tensor; pull: Tensor };
  const slopesAt = compile(({ layers, points, wanted, pull }: Input) =>
    differentiate((coded) => {
      const { logits } = network.run(coded, { layers });
      const surprise = crossEntropy(logits, wanted);
      const energy = logits.mul(wanted).sum(-1).mul(-1);
      return { loss: surprise.add(energy.add(energy.square().mul(ENERGY_RIDGE)).mul(pull)).sum(), surprise };
    }, points),
  );

  return (layers, origins, targets, { steps, confidence, energy, radius, longestStep = LONGEST_STEP }) => {
    const [count, width] = origins.shape;
    const [ends, nascent, isMature] = [copyOf(origins), copyOf(origins), new Uint8Array(count)];
    const walks = Array.from({ length: count }, (_, i) => new Walk(freedoms, rowOf(origins, i), rowOf(ends, i)));
    const [size, moves] = [Math.min(count, BATCH), new Float64Array(width)];
    let going = [...walks.keys()];
    // The pass after the last step only looks where that step led.
    for (let step = 1; step <= steps + 1 && going.length > 0; step++) {
      const pull = scalar(energy * energyDecay(step, steps));
      for (let start = 0; start < going.length; start += size) {
        const rows = Array.from({ length: size }, (_, i) => going[Math.min(start + i, going.length - 1)]);
        const wanted = oneHot(
          rows.map((row) => targets[row]),
          network.classCount,
        );
        const { surprise, gradient } = slopesAt({ layers, points: takeRows(ends, rows), wanted, pull });
        going.slice(start, start + size).forEach((row, i) => {
          if (surprise.data[i] <= -Math.log(confidence)) isMature[row] = 1;
          if (isMature[row] || step > steps) return;
          walks[row].step(rowOf(gradient, i), longestStep, moves);
          if (walks[row].isWithin(radius)) nascent.data.set(walks[row].point, row * width);
        });
      }
      going = going.filter((row) => !isMature[row]);
    }
    return { ends, isMature, nascent };
  };
}
