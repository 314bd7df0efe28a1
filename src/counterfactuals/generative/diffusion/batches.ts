// Noised rows, with all that the loss needs to know of them.
import type { Random } from "../../../stats/random.js";
import { filled, oneHot, scalar, zeros } from "../../../training/values.js";
import type { Parts } from "../columns.js";
import { type DiffusionDesign, layoutFor } from "../fitted.js";
import { type DiffusionBatch, timeEmbedding } from "./denoiser.js";
import { noisedLevel, noisedNumber, noiseEstimate, scheduleOf, stepChance, toPosterior } from "./process.js";

/** The examples' numbers are normal scores. */
export type Noiser = (examples: readonly Parts[], random: Random, dropout?: number) => DiffusionBatch;

export function noiserOf(design: DiffusionDesign): Noiser {
  const { steps, latent, hidden, labelShares } = design;
  const { width, blocks } = layoutFor(design);
  const schedule = scheduleOf(design);
  const times = Array.from({ length: steps + 1 }, (_, t) => timeEmbedding(t, latent));
  const shares = new Float64Array(width);

  return (examples, random, dropout = 0) => {
    const count = examples.length;
    const [rows, target, chance, floor] = [0, 1, 2, 3].map(() => zeros(count, width));
    const [time, reach, left] = [zeros(count, latent), zeros(count, 1), zeros(count, 1)];
    // Outside the blocks it only has to have a logarithm.
    floor.data.fill(1);
    let offset = 0;
    examples.forEach(({ numbers, levels }, row) => {
      const t = 1 + random.integer(steps);
      time.data.set(times[t], row * latent);
      reach.data[row] = Math.sqrt(schedule.left[t]);
      left.data[row] = schedule.left[t - 1];
      numbers.forEach((score, j) => {
        const noise = random.normal();
        const z = (rows.data[row * width + j] = noisedNumber(schedule, t, score, noise));
        target.data[row * width + j] = noise - noiseEstimate(schedule, t, z, 0);
      });
      blocks.forEach(({ start, size }, block) => {
        const at = row * width + start;
        const noised = noisedLevel(schedule, t, levels[block], size, random);
        rows.data[at + noised] = 1;
        shares.fill(0, 0, size)[levels[block]] = 1;
        toPosterior(schedule, t, noised, shares, size);
        for (let k = 0; k < size; k++) {
          // At t = 1 the posterior is the true level, and even chances make the divergence −log x̂ of it.
          const own = t === 1 ? 1 : stepChance(schedule, t, k, noised, size);
          target.data[at + k] = shares[k];
          chance.data[at + k] = own;
          floor.data[at + k] = (1 - schedule.left[t - 1]) / size;
          if (shares[k] > 0) offset += shares[k] * Math.log(shares[k] / own);
        }
      });
    });
    const labels = examples.map(({ levels }) => levels[blocks.length]);
    const factor = (): number => (random.uniform() < dropout ? 0 : 1 / (1 - dropout));
    const noisy = {
      rows,
      time,
      labels: labelShares ? oneHot(labels, labelShares.length) : undefined,
      dropout: dropout > 0 ? hidden.map((units) => filled([count, units], factor)) : undefined,
    };
    return { noisy, target, chance, floor, reach, left, offset: scalar(offset) };
  };
}
