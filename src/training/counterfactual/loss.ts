// The four terms of Eq. 2. All their rows go through the network in one pass, each with its own weights.
import type { Traced } from "../compile.js";
import type { Tensor } from "../tensor.js";
import { type Values, zeros } from "../values.js";
import type { CounterfactualTrainingSettings } from "./settings.js";

export interface Labelled {
  readonly row: Float32Array;
  readonly label: number;
}

/** What one search gives the loss. */
export interface Lesson {
  readonly target: number;
  /** A real row of the target class, with its features protected. */
  readonly real: Float32Array;
  /** The real row again when the search did not mature, so that the two do not diverge. */
  readonly mature: Float32Array;
  /** With the true label of the row that the search began from. */
  readonly nascent: Labelled;
}

export type TermWeights = Pick<CounterfactualTrainingSettings, "divergence" | "adversarial" | "ridge">;

/** The rows, and by row and class the weight in the loss of −log p, of the energy, and of its square. */
export type LossBatch = Readonly<Record<"rows" | "surprise" | "energy" | "squaredEnergy", Values>>;

export function termWeightsOf(settings: TermWeights & Pick<CounterfactualTrainingSettings, "objective">): TermWeights {
  const { objective, divergence, adversarial, ridge } = settings;
  if (objective === "adversarial") return { divergence: 0, adversarial, ridge: 0 };
  return { divergence, adversarial: objective === "full" ? adversarial : 0, ridge };
}

export function lossBatchOf(
  labelled: readonly Labelled[],
  lessons: readonly Lesson[],
  { divergence, adversarial, ridge }: TermWeights,
  classCount: number,
): LossBatch {
  const [count, width] = [labelled.length + 3 * lessons.length, labelled[0].row.length];
  const rows = zeros(count, width);
  const [surprise, energy, squaredEnergy] = [0, 1, 2].map(() => zeros(count, classCount));
  let next = 0;
  const add = (row: Float32Array, classIndex: number): number => {
    rows.data.set(row, next * width);
    return next++ * classCount + classIndex;
  };
  for (const { row, label } of labelled) surprise.data[add(row, label)] = 1 / labelled.length;
  for (const { target, real, mature, nascent } of lessons) {
    const [atReal, atMature] = [add(real, target), add(mature, target)];
    energy.data[atReal] = divergence / lessons.length;
    energy.data[atMature] = -divergence / lessons.length;
    squaredEnergy.data[atReal] = squaredEnergy.data[atMature] = ridge / lessons.length;
    surprise.data[add(nascent.row, nascent.label)] = adversarial / lessons.length;
  }
  return { rows, surprise, energy, squaredEnergy };
}

/** A class's energy is its logit, negated. */
export function lossOf(logits: Tensor, { surprise, energy, squaredEnergy }: Traced<LossBatch>): Tensor {
  return logits.square().mul(squaredEnergy).sub(logits.mul(energy)).sub(logits.logSoftmax().mul(surprise)).sum();
}
