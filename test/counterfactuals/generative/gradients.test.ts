// Each loss is written again here in float64, row by row and block by block, and differenced.
import { expect, test } from "vitest";
import { noiserOf } from "../../../src/counterfactuals/generative/diffusion/batches.js";
import { diffusionLoss, timeEmbedding } from "../../../src/counterfactuals/generative/diffusion/denoiser.js";
import { scheduleOf } from "../../../src/counterfactuals/generative/diffusion/process.js";
import { layerShapes, layoutFor } from "../../../src/counterfactuals/generative/fitted.js";
import { layoutOf, masksOf } from "../../../src/counterfactuals/generative/layout.js";
import { tvaeLoss } from "../../../src/counterfactuals/generative/tvae/loss.js";
import { mean, sum } from "../../../src/stats/descriptive.js";
import { Random } from "../../../src/stats/random.js";
import { compile, constant, differentiate } from "../../../src/training/compile.js";
import { denseLayers } from "../../../src/training/layers.js";
import { filled, leavesOf, mapLeaves, normals } from "../../../src/training/values.js";

const random = new Random(1);
const rowOf = ({ shape, data }, row) => [...data.subarray(row * shape[1], (row + 1) * shape[1])];
const dense = ({ weights, bias }, input) =>
  [...bias.data].map((b, o) => b + sum(input.map((x, i) => x * weights.data[i * bias.data.length + o])));
const relu = (values) => values.map((x) => Math.max(0, x));
const normalised = (values) => values.map((x) => x / sum(values));
/** One number, a block of three levels and a block of two. */
const blocksOf = (vector) => [vector.slice(1, 4), vector.slice(4, 6)];
const softmaxes = (output) => blocksOf(output).map((logits) => normalised(logits.map(Math.exp)));

function expectAgreement(weights, batch, traced, plain) {
  const run = compile((input) => differentiate((at) => ({ loss: traced(at, input.batch) }), input.weights));
  const { loss, gradient } = run({ weights, batch });
  const point = mapLeaves(weights, ({ shape, data }) => ({ shape, data: Float64Array.from(data) }));
  expect(loss.data[0] / plain(point)).toBeCloseTo(1, 4);
  const slopes = leavesOf(gradient);
  leavesOf(point).forEach(({ data }, leaf) =>
    data.forEach((value, i) => {
      const [above, below] = [1e-6, -1e-6].map((step) => ((data[i] = value + step), plain(point)));
      data[i] = value;
      const slope = (above - below) / 2e-6;
      expect(Math.abs(slopes[leaf].data[i] - slope)).toBeLessThan(1e-4 + 1e-3 * Math.abs(slope));
    }),
  );
}

test("the TVAE's loss and gradient", () => {
  const [encoder, head, otherHead] = [
    [8, 4],
    [4, 2],
    [4, 2],
  ].map((shape) => denseLayers(shape, random));
  const decoder = denseLayers([2, 4, 8], random);
  const weights = { encoder, mean: head[0], logVariance: otherHead[0], decoder, deviations: filled([8], () => 0.3) };
  const cells = [0.4, 1, 0, 0, 0, 1, 0, 0, -0.7, 0, 0, 1, 1, 0, 0, 0];
  const batch = { coded: filled([2, 8], (i) => cells[i]), noise: normals(random, 2, 2) };
  const ofRow = (at, row) => {
    const coded = rowOf(batch.coded, row);
    const hidden = relu(dense(at.encoder[0], coded));
    const [mu, logVariance] = [dense(at.mean, hidden), dense(at.logVariance, hidden)];
    const code = rowOf(batch.noise, row).map((noise, i) => mu[i] + Math.exp(logVariance[i] / 2) * noise);
    const output = dense(at.decoder[1], relu(dense(at.decoder[0], code)));
    const [delta] = at.deviations.data;
    const ofNumber = (coded[0] - Math.tanh(output[0])) ** 2 / (2 * delta ** 2) + Math.log(delta);
    const ofLevels = softmaxes(output).map((shares, b) => -Math.log(shares[blocksOf(coded)[b].indexOf(1)]));
    const divergence = mu.map((m, i) => (m * m + Math.exp(logVariance[i]) - logVariance[i] - 1) / 2);
    return 2 * (ofNumber + sum(ofLevels)) + sum(divergence);
  };
  const traced = (at, own) => tvaeLoss(at, own, constant(masksOf(layoutOf(1, [3, 2]))));
  expectAgreement(weights, batch, traced, (at) => mean([0, 1].map((row) => ofRow(at, row))));
});

test("diffusion's loss and gradient, at the first step and at later ones, with a label and dropout", () => {
  const category = (levels) => ({ kind: "categorical", levels: [...levels], hasGaps: false });
  const columns = [{ kind: "numeric", hasGaps: false }, category("abc"), category("de"), category("01")];
  const sizes = { hidden: [4], latent: 4, steps: 3, schedule: "cosine" };
  const design = { method: "diffusion", columns, labelShares: [0.5, 0.5], ...sizes };
  const examples = Array.from({ length: 8 }, (_, i) => ({ numbers: [i / 4 - 1], levels: [i % 3, i % 2, i >> 2] }));
  const batch = noiserOf(design)(examples, random, 0.25);
  const { kept, left } = scheduleOf(design);
  const { noisy } = batch;
  const steps = examples.map((_, row) => [1, 2, 3].find((t) => timeEmbedding(t, 4)[0] === rowOf(noisy.time, row)[0]));
  expect(new Set(steps)).toEqual(new Set([1, 2, 3]));

  const ofRow = ([ofRows, timeIn, timeOut, ofLabel, block, last], { numbers, levels }, row) => {
    const [t, z] = [steps[row], rowOf(noisy.rows, row)];
    const embedding = [Math.cos(t), Math.cos(t / 100), Math.sin(t), Math.sin(t / 100)];
    const time = dense(
      timeOut,
      dense(timeIn, embedding).map((x) => x / (1 + Math.exp(-x))),
    );
    const label = dense(ofLabel, [1 - levels[2], levels[2]]);
    const input = dense(ofRows, z).map((x, i) => x + time[i] + label[i]);
    const output = dense(
      last,
      relu(dense(block, input)).map((x, i) => x * rowOf(noisy.dropout[0], row)[i]),
    );
    const noise = (z[0] - Math.sqrt(left[t]) * numbers[0]) / Math.sqrt(1 - left[t]);
    const ofLevels = softmaxes(output).map((shares, b) => {
      if (t === 1) return -Math.log(shares[levels[b]]);
      const mixed = (share, x) => share * x + (1 - share) / shares.length;
      const posterior = (x) => normalised(blocksOf(z)[b].map((on, k) => mixed(kept[t], on) * mixed(left[t - 1], x[k])));
      const [q, p] = [posterior(shares.map((_, k) => Number(k === levels[b]))), posterior(shares)];
      return sum(q.map((share, k) => share * Math.log(share / p[k])));
    });
    return (noise - Math.sqrt(1 - left[t]) * z[0] - Math.sqrt(left[t]) * output[0]) ** 2 + mean(ofLevels);
  };
  const layout = layoutFor(design);
  expectAgreement(
    layerShapes(design).flatMap((shape) => denseLayers(shape, random)),
    batch,
    (at, own) => diffusionLoss(at, own, layout, constant(masksOf(layout))),
    (at) => mean(examples.map((example, row) => ofRow(at, example, row))),
  );
});
