import { z } from "zod";
import { DRAWING_METHODS, poolFields } from "../../counterfactuals/generative/settings.js";

const limitsSchema = z.strictObject({
  coverageDrop: z
    .number()
    .min(0)
    .max(1)
    .default(0.1)
    .describe("Largest tolerated fall in the share of refused rows that have a realistic counterfactual."),
  sparsityIncrease: z
    .number()
    .positive()
    .default(1)
    .describe("Largest tolerated rise in the mean number of features that have to change."),
});

export const realisticSettingsSchema = z.strictObject({
  method: z
    .enum(DRAWING_METHODS)
    .optional()
    .describe(
      "What draws the candidates. By default that of audit.generator; without a file it is fitted on the spot.",
    ),
  rows: z.int().min(1).max(10_000).default(100).describe("Refused rows to search. Small groups are topped up."),
  candidates: z
    .int()
    .min(1)
    .max(100_000)
    .default(10_000)
    .describe("How many rows to draw: for each row with mcce, and otherwise in all."),
  restore: z.boolean().default(true).describe("Undoes the changes that a drawn row does not need."),
  ...poolFields,
  limits: limitsSchema.prefault({}).describe("How much worse the candidate may be."),
});
