// The settings of PSCE, which `explain` and the recourse ledger share. The configuration imports this file: zod alone.
import { z } from "zod";

export const SAMPLER_KINDS = ["laplace", "dropout", "bnn", "ensemble", "forest", "margin"] as const;
export type SamplerKind = (typeof SAMPLER_KINDS)[number];

const path = z.string().min(1);
const weight = (usual: number, meaning: string): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).max(1000).default(usual).describe(meaning);
const count = (least: number, most: number, usual: number, meaning: string): z.ZodDefault<z.ZodInt> =>
  z.int().min(least).max(most).default(usual).describe(meaning);

const weightsSchema = z.strictObject({
  classifier: weight(1, "Of the mean cross-entropy."),
  delta: weight(1, "Of the mean probability's shortfall."),
  epsilon: weight(1, "Of the variance's excess."),
  proximity: weight(0.02, "Of the squared distance in the VAE's latent space."),
  elbo: weight(0.01, "Of the VAE's evidence lower bound."),
});

const shared = {
  sampler: z
    .enum(["auto", ...SAMPLER_KINDS])
    .default("auto")
    .describe("Where other plausible weights come from. auto goes by the model, and by which settings are given."),
  epsilon: z.number().min(0).max(0.25).default(0.01).describe("The largest variance of the probability over them."),
  trainingRows: z
    .int()
    .min(1)
    .optional()
    .describe("For laplace: how many rows the model was trained on. By default, as many as there are rows here."),
  priorPrecision: z
    .number()
    .min(1e-6)
    .max(1e12)
    .default(1)
    .describe("For laplace: the precision of each weight's prior, which is 1/C in scikit-learn."),
  dropout: z.number().gt(0).lt(1).optional().describe("For dropout: the rate that the network was trained with."),
  dropoutBefore: z
    .array(z.int().min(0))
    .min(1)
    .optional()
    .describe("For dropout: the dense layers whose input is dropped, counted from 0. By default, all but the first."),
  sigmas: path.optional().describe("For bnn: a JSON file of the standard deviation of each of the model's weights."),
  ensemble: z.array(path).max(100).default([]).describe("For ensemble: ONNX files of retrains or recent versions."),
  iterate: z
    .enum(["closest", "last"])
    .default("closest")
    .describe("Which of Adam's iterates in the set is given. The last is the paper's: dearer, and nearer the data."),
  weights: weightsSchema.prefault({}).describe("The weight of each term of the objective."),
};

interface Effort {
  readonly steps: number;
  readonly retries: number;
  readonly vaeEpochs: number;
  readonly vaeRows: number;
}

const effortOf = (usual: Effort): Record<keyof Effort, z.ZodDefault<z.ZodInt>> => ({
  steps: count(1, 10_000, usual.steps, "The most steps that Adam takes on a row."),
  retries: count(0, 3, usual.retries, "How often a row outside the set is tried again, with less pull to the data."),
  vaeEpochs: count(1, 10_000, usual.vaeEpochs, "Epochs of training for the VAE."),
  vaeRows: count(1, 100_000, usual.vaeRows, "The most rows that the VAE is trained on."),
});

export const psceSettingsSchema = z.strictObject({
  delta: z.number().gt(0).lt(0.5).default(0.05).describe("The mean probability must reach 1 − delta."),
  ...shared,
  ...effortOf({ steps: 400, retries: 3, vaeEpochs: 100, vaeRows: 2048 }),
  metrics: z.boolean().default(false).describe("Also measures IM1 and the robustness ratio, which triples the time."),
});

export const ledgerPsceSettingsSchema = z.strictObject({
  ...shared,
  candidateSigmas: path.optional().describe("For bnn: the candidate's file, which the bound needs."),
  ...effortOf({ steps: 50, retries: 1, vaeEpochs: 10, vaeRows: 512 }),
});

export type PsceSettings = Omit<z.output<typeof psceSettingsSchema>, "metrics">;
export type SamplerSettings = Omit<PsceSettings, "delta" | "epsilon" | "iterate" | "weights" | keyof Effort>;

const spreads = z.array(z.number().min(0).max(1e6));

/** The model's file holds the means. Weights are laid out as PyTorch has them: a list of inputs for each output. */
export const sigmasSchema = z.strictObject({
  format: z.literal(1),
  layers: z.array(z.strictObject({ weights: z.array(spreads), bias: spreads.optional() })),
});
export type Sigmas = z.output<typeof sigmasSchema>;
