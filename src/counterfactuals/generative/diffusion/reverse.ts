// From pure noise back to rows.
import type { Random } from "../../../stats/random.js";
import { type Values, zeros } from "../../../training/values.js";
import type { Parts } from "../columns.js";
import { drawLevel, type Layout, softmaxInto } from "../layout.js";
import { earlierNumber, noisedLevel, noisedNumber, noiseEstimate, type Schedule, toPosterior } from "./process.js";

export interface Reversal {
  readonly layout: Layout;
  readonly schedule: Schedule;
  /** The input of `noiseEstimate` at the numbers, and the logits of x̂ at the levels. */
  readonly predict: (rows: Values, t: number) => Values;
}

/** What is `known` is noised afresh and put in place before every step. Its numbers, like the result's, are scores. */
export function reverse(
  { layout, schedule, predict }: Reversal,
  count: number,
  random: Random,
  known?: Parts,
): Parts[] {
  const { width, blocks } = layout;
  const shares = new Float64Array(width);
  const states = Array.from({ length: count }, () => ({
    numbers: Float64Array.from({ length: layout.numbers }, () => random.normal()),
    levels: Int32Array.from(blocks, ({ size }) => random.integer(size)),
  }));

  for (let t = schedule.kept.length - 1; t >= 1; t--) {
    const rows = zeros(count, width);
    states.forEach(({ numbers, levels }, row) => {
      known?.numbers.forEach((score, j) => {
        if (!Number.isNaN(score)) numbers[j] = noisedNumber(schedule, t, score, random.normal());
      });
      rows.data.set(numbers, row * width);
      for (let block = 0; block < blocks.length; block++) {
        const level = known?.levels[block] ?? -1;
        if (level >= 0) levels[block] = noisedLevel(schedule, t, level, blocks[block].size, random);
        rows.data[row * width + blocks[block].start + levels[block]] = 1;
      }
    });
    const { data } = predict(rows, t);
    states.forEach(({ numbers, levels }, row) => {
      for (let j = 0; j < numbers.length; j++) {
        const estimate = noiseEstimate(schedule, t, numbers[j], data[row * width + j]);
        numbers[j] = earlierNumber(schedule, t, numbers[j], estimate, random.normal());
      }
      for (let block = 0; block < blocks.length; block++) {
        const { start, size } = blocks[block];
        softmaxInto(shares, data, row * width + start, size);
        toPosterior(schedule, t, levels[block], shares, size);
        levels[block] = drawLevel(shares, size, random);
      }
    });
  }
  return states;
}
