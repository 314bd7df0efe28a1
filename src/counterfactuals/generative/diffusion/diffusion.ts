import { InputError } from "../../../errors.js";
import { rowAt } from "../../../models/rows.js";
import { mean } from "../../../stats/descriptive.js";
import { Random } from "../../../stats/random.js";
import { compile, constant } from "../../../training/compile.js";
import { fit } from "../../../training/fit.js";
import { type Dense, denseLayers } from "../../../training/layers.js";
import type { Tensor } from "../../../training/tensor.js";
import { oneHot, type Values } from "../../../training/values.js";
import { blockSizes, type Parts, partsOf, sortedNumbers } from "../columns.js";
import { checkWidth, DRAW_BATCH, type Family, type Lesson } from "../family.js";
import { type DiffusionDesign, layerShapes, layoutFor } from "../fitted.js";
import { drawLevel, masksOf } from "../layout.js";
import { noiserOf } from "./batches.js";
import { denoise, type DiffusionBatch, diffusionLoss, type Noisy, timeEmbedding } from "./denoiser.js";
import { scheduleOf } from "./process.js";
import { fromScore, quantilesOf, toScore } from "./quantiles.js";
import { reverse } from "./reverse.js";

const HELD_OUT_SHARE = 0.1;
/** Validation noises each held-out row this often, in the same way every epoch, up to so many batches in all. */
const VALIDATION = { repeats: 8, batch: 256, mostBatches: 16 };

/**
 * Gaussian diffusion of the numbers and multinomial diffusion of the levels, under one network. Ohrt, "Probabilistic
 * Tabular Diffusion for Counterfactual Explanation Synthesis", 2023, with the formulas of its sources.
 */
export const diffusion: Family<DiffusionDesign> = {
  train(lesson) {
    const { columns, rows, recipe, random, onEpoch } = lesson;
    const heldOutCount = Math.ceil(HELD_OUT_SHARE * rows.count);
    const design = designOf(lesson, rows.count - heldOutCount);
    const layout = layoutFor(design);
    checkWidth(layout);
    const examples = Array.from(random.indices(rows.count), (index): Parts => {
      const { numbers, levels } = partsOf(columns, rowAt(rows, index));
      // The indicator says that a number is missing. Noise in its place keeps the column's scores normal.
      const scoreOf = (value: number, j: number): number =>
        Number.isNaN(value) ? random.normal() : toScore(design.quantiles[j], value, random.uniform());
      return { numbers: numbers.map(scoreOf), levels };
    });
    const heldOut = examples.splice(design.rows);
    const noised = noiserOf(design);
    const masks = masksOf(layout);
    const loss = (layers: readonly Dense<Tensor>[], batch: DiffusionBatch<Tensor>): Tensor =>
      diffusionLoss(layers, batch, layout, constant(masks));

    const validate = compile(([layers, batch]: Parameters<typeof loss>) => loss(layers, batch));
    const validationSeed = random.integer(2 ** 32);
    const lossOf = (layers: readonly Dense[]): number => {
      const { repeats, batch, mostBatches } = VALIDATION;
      const same = new Random(validationSeed);
      const length = Math.min(mostBatches, Math.ceil((repeats * heldOutCount) / batch));
      const losses = Array.from({ length }, (_, step) => {
        const chosen = Array.from({ length: batch }, (_, i) => heldOut[(step * batch + i) % heldOutCount]);
        return validate([layers, noised(chosen, same)]).data[0];
      });
      return mean(losses);
    };

    const layers = fit<readonly Dense[], DiffusionBatch>({
      ...recipe,
      weights: layerShapes(design).flatMap((shape) => denseLayers(shape, random)),
      rowCount: examples.length,
      random,
      batchOf(indices) {
        const chosen = Array.from(indices, (index) => examples[index]);
        return noised(chosen, random, recipe.dropout);
      },
      loss,
      validation: { lossOf, patience: recipe.patience },
      onEpoch,
    });
    return { ...design, layers };
  },

  samplerOf(fitted) {
    const { layers, latent, quantiles, labelShares } = fitted;
    const [layout, schedule] = [layoutFor(fitted), scheduleOf(fitted)];
    const run = compile((noisy: Noisy<Tensor>) => denoise(constant(layers), noisy));
    return (random, known) => {
      const knownLabel = known?.levels[layout.blocks.length] ?? -1;
      const drawn = Array.from({ length: DRAW_BATCH }, () =>
        labelShares && knownLabel < 0 ? drawLevel(labelShares, labelShares.length, random) : knownLabel,
      );
      const labels = labelShares ? oneHot(drawn, labelShares.length) : undefined;
      const predict = (rows: Values, t: number): Values =>
        run({ rows, time: { shape: [1, latent], data: timeEmbedding(t, latent) }, labels });
      const steer = known && {
        ...known,
        numbers: known.numbers.map((value, j) => (Number.isNaN(value) ? NaN : toScore(quantiles[j], value, 0.5))),
      };
      return reverse({ layout, schedule, predict }, DRAW_BATCH, random, steer).map(({ numbers, levels }, row) => ({
        numbers: numbers.map((score, j) => fromScore(quantiles[j], score)),
        levels: labelShares ? Int32Array.of(...levels, drawn[row]) : levels,
      }));
    };
  },
};

function designOf(lesson: Lesson, trained: number): DiffusionDesign {
  const { columns, hasLabel, rows, recipe } = lesson;
  const { hidden, latent, steps, schedule } = recipe;
  const quantiles = sortedNumbers(columns, rows).map(quantilesOf);
  const labelShares = recipe.labels === "conditional" ? labelSharesOf(lesson) : null;
  const network = { hidden, latent, steps, schedule };
  return { method: "diffusion", columns, hasLabel, rows: trained, ...network, quantiles, labelShares };
}

function labelSharesOf({ columns, hasLabel, rows }: Lesson): number[] {
  const label = columns.slice(-1);
  if (!hasLabel || label[0].kind !== "categorical") {
    throw new InputError(
      "Conditional labels need a column of classes. Name one with --label, or set train.generator.labels to joint.",
    );
  }
  const counts = new Array<number>(blockSizes(label)[0]).fill(0);
  for (let row = 0; row < rows.count; row++) counts[partsOf(label, rowAt(rows, row).subarray(-1)).levels[0]]++;
  return counts.map((count) => count / rows.count);
}
