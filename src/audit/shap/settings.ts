import { z } from "zod";

const count = (least: number, most: number): z.ZodInt => z.int().min(least).max(most);
const share = z.number().min(0).max(1);

const limitsSchema = z.strictObject({
  distanceDrop: share
    .default(0.5)
    .describe("Largest tolerated fall in the typical size of an edit that flips a decision; 0.5 means half as large."),
  relativeShiftIncrease: z
    .number()
    .positive()
    .default(0.5)
    .describe("Largest tolerated rise in how far the explanation moves for each unit that the margin moves."),
  spillOverIncrease: share
    .default(0.3)
    .describe("Largest tolerated rise in the share of that move which falls on features the edit left alone."),
  gapIncrease: z
    .number()
    .min(0)
    .max(2)
    .default(0.33)
    .describe("Largest tolerated growth in Cliff's delta between two groups' shifts, at equal proximity."),
});

export const shapSettingsSchema = z.strictObject({
  queries: count(1, 10_000).default(300).describe("Rows whose explanations are tested. Small groups are topped up."),
  minQueries: count(2, 10_000).default(50).describe("With fewer queries than this, a group is not judged."),
  minCoverage: share.default(0.9).describe("Nor is it when a flipping edit is found for a smaller share of them."),
  background: count(1, 10_000).default(16).describe("Background rows behind each SHAP value."),
  confirmBackground: count(1, 10_000)
    .default(500)
    .describe("Background rows of the second pass, which must confirm a gap between groups before it is raised."),
  orders: count(1, 100).default(1).describe("Feature orders for each background row, walked forwards and backwards."),
  searches: count(1, 100).default(3).describe("Seeded random searches for each query."),
  edits: count(1, 100_000).default(400).describe("The most random edits that one search tries before it widens."),
  counterfactuals: count(1, 100).default(5).describe("Flipping edits taken from each search, and kept for each query."),
  resamples: count(100, 100_000).default(1000).describe("Bootstrap replicates of the comparison between groups."),
  maxRows: z.int().min(1).default(100_000_000).describe("Past this many model rows the check is inconclusive."),
  limits: limitsSchema.prefault({}).describe("How much more fragile the candidate may be."),
});

export type ShapSettings = z.output<typeof shapSettingsSchema>;
