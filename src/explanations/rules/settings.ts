// How rules are searched for. The configuration imports this file, so it depends on zod alone.
import { z } from "zod";

/** Past this, a sample that could confirm the precision is too large to score. */
export const MOST_SAMPLED_PRECISION = 0.995;

export const ruleSettingsSchema = z.strictObject({
  precision: z
    .number()
    .min(0.5)
    .max(1)
    .default(0.95)
    .describe("How often the class must hold when the features outside the rule vary. 1 asks for a proof."),
  distribution: z
    .enum(["data", "uniform"])
    .default("data")
    .describe("How the other features vary: each as often as in the rows, or evenly over its distinct values."),
  conditions: z
    .enum(["ranges", "values"])
    .default("ranges")
    .describe("Whether a rule holds its features within ranges, or at the row's very values."),
  minimal: z
    .enum(["local", "subset", "smallest"])
    .default("local")
    .describe("No one condition can go; no part of the rule will do; or no shorter rule on the row's path will."),
});

export type RuleSettings = z.output<typeof ruleSettingsSchema>;
