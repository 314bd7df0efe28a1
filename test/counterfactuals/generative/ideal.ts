// Diffusion without training: the denoiser that is exact for N(2, 0.5²) and for three levels of known shares.
import { mean, standardDeviation } from "../../../src/stats/descriptive.js";
import { Random } from "../../../src/stats/random.js";

export const SHARES = [0.6, 0.3, 0.1];

export const idealNoise = (left, z) => (Math.sqrt(1 - left) * (z - Math.sqrt(left) * 2)) / (left * 0.25 + 1 - left);

/** The sampler comes from the source in a test, and from the build in a benchmark. */
export function idealDraws({ layoutOf, reverse }, schedule, count) {
  const logits = SHARES.map(Math.log);
  const predict = (rows, t) => {
    const [left, { data }] = [schedule.left[t], rows];
    for (let at = 0; at < data.length; at += 4) {
      data[at] = (idealNoise(left, data[at]) - Math.sqrt(1 - left) * data[at]) / Math.sqrt(left);
      for (let k = 0; k < 3; k++) data[at + 1 + k] = logits[k];
    }
    return rows;
  };
  const drawn = reverse({ layout: layoutOf(1, [3]), schedule, predict }, count, new Random(1));
  const numbers = drawn.map((parts) => parts.numbers[0]);
  const shares = SHARES.map((_, level) => mean(drawn.map(({ levels }) => Number(levels[0] === level))));
  return { centre: mean(numbers), spread: standardDeviation(numbers), shares };
}
