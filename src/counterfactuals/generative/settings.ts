// How generators are trained and drawn from. The agent's configuration imports this file, so it depends on zod alone.
import { z } from "zod";

export const NETWORK_METHODS = ["tvae", "diffusion"] as const;
export type NetworkMethod = (typeof NETWORK_METHODS)[number];
export const DRAWING_METHODS = ["mcce", ...NETWORK_METHODS] as const;
export type DrawingMethod = (typeof DRAWING_METHODS)[number];

export function isNetworkMethod(name: string): name is NetworkMethod {
  return NETWORK_METHODS.some((method) => method === name);
}

export function isDrawingMethod(name: string): name is DrawingMethod {
  return DRAWING_METHODS.some((method) => method === name);
}

export const widthSchema = z.int().min(2).max(2048);
export const hiddenSchema = z.array(widthSchema).min(1).max(8);
export const stepsSchema = z.int().min(2).max(4000);
export const scheduleSchema = z.enum(["cosine", "linear"]);

export const generatorTrainingSchema = z.strictObject({
  preset: z
    .enum(["cpu", "small", "thesis"])
    .default("cpu")
    .describe("What the other keys default to. small takes seconds, cpu minutes, and thesis hours."),
  hidden: hiddenSchema.optional().describe("The widths of the hidden layers."),
  latent: widthSchema.optional().describe("The width of the TVAE's code, or of diffusion's embeddings."),
  batchSize: z.int().min(2).max(4096).optional().describe("Rows in each step of training."),
  rate: z.number().positive().max(1).optional().describe("Adam's learning rate."),
  steps: stepsSchema.optional().describe("For diffusion: T, the number of noising steps."),
  schedule: scheduleSchema.optional().describe("For diffusion: how the noise grows."),
  labels: z
    .enum(["joint", "conditional"])
    .default("joint")
    .describe("For diffusion: whether a label is one more column, or is drawn first and given to the network."),
  dropout: z.number().min(0).max(0.9).default(0).describe("For diffusion: the share of hidden units dropped."),
  patience: z.int().min(1).default(10).describe("For diffusion: epochs without a better validation loss to stop at."),
});

export type GeneratorTraining = z.output<typeof generatorTrainingSchema>;

/** Keys that `explain` and the audit share. */
export const poolFields = {
  conditioning: z
    .enum(["auto", "exact", "approximate"])
    .default("auto")
    .describe("For tvae and diffusion: how drawn rows come to have a row's immutable values."),
  conditionedDraws: z
    .int()
    .min(1)
    .max(100_000)
    .default(500)
    .describe("With approximate conditioning: how many rows to draw for each set of immutable values."),
  argMax: z.boolean().default(false).describe("For tvae: takes the likeliest mode and category instead of sampling."),
};

export type PoolSettings = z.output<z.ZodObject<typeof poolFields>> & { readonly candidates: number };
export const POOL_DEFAULTS = z.object(poolFields).parse({});
