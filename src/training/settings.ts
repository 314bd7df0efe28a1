// The settings of `train`. The agent's configuration imports this file, so it and its imports depend on zod alone.
import { z } from "zod";
import { counterfactualTrainingSchema } from "./counterfactual/settings.js";
import { generatorTrainingSchema } from "../counterfactuals/generative/settings.js";

export const TRAIN_METHODS = ["counterfactual", "tvae", "diffusion"] as const;
export type TrainMethod = (typeof TRAIN_METHODS)[number];

export const trainSettingsSchema = z.strictObject({
  method: z.enum(TRAIN_METHODS).optional().describe("What to train. With a model, counterfactual by default."),
  model: z.string().min(1).optional().describe("The ONNX file to start from. It is never changed."),
  out: z.string().min(1).optional().describe("The file to write."),
  epochs: z.int().min(1).max(100_000).optional().describe("Passes over the rows. Each method has its own default."),
  seed: z.int().min(0).max(0xffff_ffff).default(1).describe("Fixes every random choice, and so the file."),
  counterfactual: counterfactualTrainingSchema.prefault({}).describe("For counterfactual training."),
  generator: generatorTrainingSchema.prefault({}).describe("For tvae and diffusion."),
});

export type TrainSettings = z.output<typeof trainSettingsSchema>;
