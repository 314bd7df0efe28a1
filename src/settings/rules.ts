import { z } from "zod";
import { ALERT_KINDS } from "../alerts/alert.js";
import { durationSchema } from "./units.js";

const share = z.number().gt(0).lt(1);
const limit = share.nullable();

const featureRulesSchema = z.strictObject({
  enabled: z.boolean().default(true).describe("false keeps this column out of every alert."),
  minEffect: share.optional().describe("Replaces drift.minEffect for this column."),
  minShare: share.optional().describe("Replaces quality.minShare for this column."),
});

/** When alerts fire. docs/alerts.md explains each default. */
export const rulesSchema = z.strictObject({
  forWindows: z.int().min(1).default(2).describe("Consecutive windows with the same finding before an alert fires."),
  resolveAfterWindows: z.int().min(1).default(3).describe("Consecutive clear windows before it resolves."),
  disable: z.array(z.enum(ALERT_KINDS)).default([]).describe("Kinds of alert that are never raised."),
  drift: z
    .strictObject({
      falseAlarmRate: share.default(0.01).describe("The most chance that an unchanged window flags any column."),
      minEffect: share.default(0.04).describe("The least share of rows that must move."),
      minCorrelationChange: z.number().gt(0).max(2).default(0.2).describe("The least change in a pair's correlation."),
      sequential: z.boolean().default(true).describe("Whether small lasting shifts are added up across windows."),
    })
    .prefault({}),
  quality: z
    .strictObject({
      minShare: share.default(0.01).describe("The least share of rows that a fault must touch."),
      silentAfter: durationSchema.optional().describe("How long a model may send nothing."),
    })
    .prefault({}),
  fairness: z
    .strictObject({
      impactRatio: limit.default(0.8).describe("The least ratio of two groups' selection rates."),
      parityDifference: limit.default(null).describe("The largest gap between selection rates."),
      equalOpportunity: limit.default(0.1).describe("The largest gap between true-positive rates."),
      falsePositiveGap: limit.default(0.1).describe("The largest gap between false-positive rates."),
      predictiveParity: limit.default(null).describe("The largest gap between precisions."),
    })
    .prefault({}),
  performance: z
    .strictObject({
      accuracyDrop: limit.default(0.03).describe("The largest fall in accuracy."),
      recallDrop: limit.default(0.1).describe("The largest fall in recall."),
      precisionDrop: limit.default(0.1).describe("The largest fall in precision."),
      errorIncrease: z
        .number()
        .gt(0)
        .nullable()
        .default(0.2)
        .describe("The largest relative rise in a regression's MAE."),
    })
    .prefault({}),
  features: z
    .record(z.string(), featureRulesSchema)
    .default({})
    .transform((byName) => new Map(Object.entries(byName)))
    .describe("Exceptions for single features or outputs, by name."),
});

export type Rules = z.output<typeof rulesSchema>;

export function minEffectOf(rules: Rules, column: string): number {
  return rules.features.get(column)?.minEffect ?? rules.drift.minEffect;
}
