import { z } from "zod";

const share = z.number().min(0).max(1);

const limitsSchema = z.strictObject({
  excirChange: share.default(0.3).describe("Largest tolerated change in a feature's ExCIR, which runs from 0 to 1."),
  informationChange: z
    .number()
    .positive()
    .default(0.25)
    .describe("Largest tolerated change in a feature's unique information (MCIR), in nats."),
  relianceDrop: share
    .default(0.95)
    .describe("A feature counts as no longer used when the model's reliance on it falls by more than this share."),
  leastReliance: share
    .default(0.03)
    .describe("Only a feature with at least this share of the baseline's reliance is missed when it goes."),
});

export const attributionChangeSettingsSchema = z.strictObject({
  rows: z.int().min(16).max(100_000).default(2000).describe("Rows on which the attributions are compared."),
  minRows: z.int().min(16).default(80).describe("With fewer rows than this, a group is not judged."),
  expected: z
    .array(z.string().min(1))
    .default([])
    .describe("Features whose part is meant to change, such as one retired on purpose. They are shown, not judged."),
  limits: limitsSchema.prefault({}).describe("How far the candidate's attributions may move."),
});

export type AttributionChangeSettings = z.output<typeof attributionChangeSettingsSchema>;
