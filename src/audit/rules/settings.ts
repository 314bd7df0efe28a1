import { z } from "zod";
import { MOST_SAMPLED_PRECISION, ruleSettingsSchema } from "../../explanations/rules/settings.js";

const share = z.number().min(0).max(1);

const limitsSchema = z.strictObject({
  precisionDrop: share
    .default(0.15)
    .describe("A rule is broken when its precision under the candidate is surely this far below the one asked for."),
  overturned: share
    .default(0.05)
    .describe("Largest tolerated share of the rows that a broken rule held and the candidate decides otherwise."),
});

export const ruleRetentionSettingsSchema = z.strictObject({
  count: z.int().min(1).max(1000).default(8).describe("The most rules of the baseline to test."),
  precision: z.number().min(0.5).max(MOST_SAMPLED_PRECISION).default(0.95).describe("How often a rule must hold."),
  distribution: ruleSettingsSchema.shape.distribution,
  limits: limitsSchema.prefault({}).describe("How far the candidate may depart from the baseline's rules."),
});
