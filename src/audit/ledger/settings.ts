import { z } from "zod";
import { ledgerPsceSettingsSchema } from "../../counterfactuals/psce/settings.js";

const limitsSchema = z.strictObject({
  broken: z
    .number()
    .min(0)
    .max(1)
    .default(0.05)
    .describe(
      "Largest tolerated share of the advice with a safety margin, or by PSCE, that the candidate does not honour.",
    ),
  modestBroken: z
    .number()
    .min(0)
    .max(1)
    .default(0.2)
    .describe("The same for advice with a modest margin, of which a harmless retrain breaks more."),
});

export const ledgerSettingsSchema = z.strictObject({
  rows: z.int().min(1).max(10_000).default(100).describe("Refused rows to give advice to. Small groups are topped up."),
  delta: z
    .number()
    .gt(0)
    .max(0.25)
    .default(0.05)
    .describe("Advice aims for a probability of 1 − delta, or as near to that as the model's surest decisions come."),
  steps: z.int().min(1).max(10_000).default(10).describe("Gradient steps per search. More gives cheaper advice."),
  psce: ledgerPsceSettingsSchema.prefault({}).describe("The PSCE advice. The sampler margin leaves it out."),
  limits: limitsSchema.prefault({}).describe("How much advice the candidate may break."),
});

export type LedgerSettings = z.output<typeof ledgerSettingsSchema>;
