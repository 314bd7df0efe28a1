import { rowAt } from "../../../models/rows.js";
import { compile, constant } from "../../../training/compile.js";
import { fit } from "../../../training/fit.js";
import { applyLayers, denseLayers } from "../../../training/layers.js";
import type { Tensor } from "../../../training/tensor.js";
import { filled, normals, zeros } from "../../../training/values.js";
import { type Parts, partsOf, sortedNumbers } from "../columns.js";
import { checkWidth, DRAW_BATCH, type Family, type Lesson } from "../family.js";
import { layoutFor, type TvaeDesign } from "../fitted.js";
import { drawLevel, masksOf, softmaxInto } from "../layout.js";
import { type TvaeBatch, tvaeLoss, type TvaeWeights } from "./loss.js";
import { fromMode, modesOf, toMode } from "./modes.js";

const WEIGHT_DECAY = 1e-5;
const DEVIATION = { first: 0.1, least: 0.01, most: 1 };

/**
 * A variational autoencoder of rows. Xu, Skoularidou, Cuesta-Infante and Veeramachaneni, "Modeling Tabular Data using
 * Conditional GAN", 2019, as set out in Ohrt, "Probabilistic Tabular Diffusion for Counterfactual Explanation Synthesis".
 */
export const tvae: Family<TvaeDesign> = {
  train(lesson) {
    const { columns, hasLabel, rows, recipe, random, onEpoch } = lesson;
    const { hidden, latent } = recipe;
    const modes = sortedNumbers(columns, rows).map(modesOf);
    const design: TvaeDesign = {
      ...{ method: "tvae", columns, hasLabel, rows: rows.count },
      ...{ hidden, latent, modes, deviations: [] },
    };
    const layout = layoutFor(design);
    checkWidth(layout);
    const { width, blocks } = layout;
    const masks = masksOf(layout);
    const examples = examplesOf(lesson, design);
    const [mean, logVariance] = [0, 1].flatMap(() => denseLayers([hidden[hidden.length - 1], latent], random));

    const { decoder, deviations } = fit<TvaeWeights, TvaeBatch>({
      ...recipe,
      weights: {
        encoder: denseLayers([width, ...hidden], random),
        mean,
        logVariance,
        decoder: denseLayers([latent, ...hidden, width], random),
        deviations: filled([width], () => DEVIATION.first),
      },
      rowCount: rows.count,
      weightDecay: WEIGHT_DECAY,
      random,
      batchOf(chosen) {
        const coded = zeros(chosen.length, width);
        chosen.forEach((index, i) => {
          coded.data.set(examples[index].numbers, i * width);
          examples[index].levels.forEach((level, block) => (coded.data[i * width + blocks[block].start + level] = 1));
        });
        return { coded, noise: normals(random, chosen.length, latent) };
      },
      loss: (weights, batch) => tvaeLoss(weights, batch, constant(masks)),
      afterStep({ deviations: { data } }) {
        for (let i = 0; i < width; i++) data[i] = Math.min(DEVIATION.most, Math.max(DEVIATION.least, data[i]));
      },
      onEpoch,
    });
    return { ...design, deviations: [...deviations.data.subarray(0, layout.numbers)], layers: decoder };
  },

  samplerOf(fitted, { argMax = false }) {
    const { modes, deviations, layers, latent } = fitted;
    const { width, blocks } = layoutFor(fitted);
    const decode = compile((code: Tensor) => applyLayers(constant(layers), code));
    const shares = new Float64Array(width);
    const firstMode = blocks.length - modes.length;
    return (random) => {
      const { data } = decode(normals(random, DRAW_BATCH, latent));
      return Array.from({ length: DRAW_BATCH }, (_, row): Parts => {
        const levels = Int32Array.from(blocks, ({ start, size }) => {
          softmaxInto(shares, data, row * width + start, size);
          return argMax ? shares.indexOf(Math.max(...shares.subarray(0, size))) : drawLevel(shares, size, random);
        });
        const numbers = Float64Array.from(modes, (own, j) =>
          fromMode(own[levels[firstMode + j]], Math.tanh(data[row * width + j]) + deviations[j] * random.normal()),
        );
        return { numbers, levels };
      });
    };
  },
};

/** Each row's offsets, and its levels followed by its modes. A missing number sits in the middle of the first mode. */
function examplesOf({ columns, rows, random }: Lesson, { modes }: TvaeDesign): Parts[] {
  return Array.from({ length: rows.count }, (_, index) => {
    const { numbers, levels } = partsOf(columns, rowAt(rows, index));
    const placed = modes.map((own, j) =>
      Number.isNaN(numbers[j]) ? { mode: 0, offset: 0 } : toMode(own, numbers[j], random),
    );
    return {
      numbers: Float64Array.from(placed, ({ offset }) => offset),
      levels: Int32Array.of(...levels, ...placed.map(({ mode }) => mode)),
    };
  });
}
