// The one training loop: seeded mini-batches, Adam, progress, and stopping early.
import { InputError } from "../errors.js";
import type { Random } from "../stats/random.js";
import { Adam } from "./adam.js";
import { compile, differentiate, type Held, type Traced } from "./compile.js";
import type { Tensor } from "./tensor.js";
import { copyOf } from "./values.js";

export interface Epoch {
  /** Counted from 1. */
  readonly epoch: number;
  readonly epochs: number;
  /** The mean over its batches. */
  readonly loss: number;
  readonly validationLoss?: number;
}

export interface Training<Weights, Batch> {
  /** Where to start. They are not changed. */
  readonly weights: Weights;
  readonly rowCount: number;
  readonly batchSize: number;
  readonly epochs: number;
  readonly rate: number;
  readonly weightDecay?: number;
  /** Orders the rows, and nothing else. */
  readonly random: Random;
  /** What the loss needs of these rows, with any noise. `step` counts the batches of an epoch from 0. */
  batchOf(rows: Uint32Array, step: number): Batch;
  loss(weights: Traced<Weights>, batch: Traced<Batch>): Tensor;
  beforeEpoch?(weights: Weights, epoch: number): void;
  /** May change the weights in place, to keep them within bounds. */
  afterStep?(weights: Weights): void;
  /** With it, training ends after `patience` epochs without a lower loss, and gives the best weights. */
  readonly validation?: { lossOf(weights: Weights): number; readonly patience: number };
  /** May throw to end the training. */
  onEpoch?(epoch: Epoch): void;
}

/** @throws InputError when the loss stops being a number. */
export function fit<Weights, Batch>(training: Training<Weights, Batch>): Weights {
  const { rowCount, epochs, validation } = training;
  const weights = copyOf(training.weights);
  const adam = new Adam(weights, training.rate, training.weightDecay);
  type Input = { weights: Traced<Weights>; batch: Traced<Batch> };
  const descend = compile((input: Input) =>
    differentiate((point) => ({ loss: training.loss(point, input.batch) }), input.weights),
  );
  const batchSize = Math.min(training.batchSize, rowCount);
  const steps = Math.ceil(rowCount / batchSize);
  let best = { weights, loss: Infinity, epoch: 0 };

  for (let epoch = 1; epoch <= epochs; epoch++) {
    training.beforeEpoch?.(weights, epoch);
    const order = training.random.indices(rowCount);
    let total = 0;
    for (let step = 0; step < steps; step++) {
      // The last batch is topped up from the first, since another size would be compiled anew.
      const rows = Uint32Array.from({ length: batchSize }, (_, i) => order[(step * batchSize + i) % rowCount]);
      const { loss, gradient } = descend({ weights, batch: training.batchOf(rows, step) } as Held<Input>);
      total += loss.data[0];
      if (!Number.isFinite(total)) throw new InputError(`Training diverged in epoch ${epoch}. Lower its rate.`);
      adam.step(gradient as Weights);
      training.afterStep?.(weights);
    }
    const validationLoss = validation?.lossOf(weights);
    training.onEpoch?.({ epoch, epochs, loss: total / steps, validationLoss });
    if (validationLoss !== undefined && validationLoss < best.loss) {
      best = { weights: copyOf(weights), loss: validationLoss, epoch };
    }
    if (validation && epoch - best.epoch >= validation.patience) break;
  }
  return best.weights;
}
