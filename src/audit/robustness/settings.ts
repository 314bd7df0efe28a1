import { z } from "zod";

const share = z.number().min(0).max(1);

const limitsSchema = z.strictObject({
  flipIncrease: share.default(0.05).describe("Largest tolerated rise in the share of decisions that PGD can flip."),
  protectedShareIncrease: share
    .default(0.1)
    .describe("Largest tolerated rise in the share of attribution that falls on protected and immutable features."),
});

export const robustnessSettingsSchema = z.strictObject({
  rows: z.int().min(1).max(10_000).default(384).describe("How many rows to attack."),
  attributedRows: z.int().min(1).max(10_000).default(128).describe("How many of those to attribute."),
  radius: z.number().positive().max(1).default(0.1).describe("How far each number may move, in standard deviations."),
  limits: limitsSchema.prefault({}).describe("How much worse the candidate may be."),
});
