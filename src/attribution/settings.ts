import { z } from "zod";

const oneOf = <const Names extends readonly [string, ...string[]]>(
  ...names: Names
): z.ZodEnum<{ [N in Names[number]]: N }> => z.enum(names);
const whole = (least: number, most: number): z.ZodInt => z.int().min(least).max(most);
const share = z.number().min(0).max(1);

export const attributionSettingsSchema = z.strictObject({
  mode: oneOf("monitor", "paper")
    .default("monitor")
    .describe("ExCIR centring: monitor keeps independence at ½ and clips outliers; paper uses midhinges throughout."),
  probabilityScale: oneOf("probability", "logit")
    .default("probability")
    .describe("The scale on which ExCIR reads an output that is a probability."),
  weightFeature: z
    .string()
    .nullable()
    .default(null)
    .describe("A numeric feature whose value weighs each row in ExCIR."),
  blocks: z
    .array(z.strictObject({ name: z.string().min(1), features: z.array(z.string()).min(1) }))
    .default([])
    .describe("Groups of features to score together, besides the correlated groups found in the reference."),
  maxLevels: whole(1, 64).default(16).describe("Levels of a categorical feature scored apart; the rest are pooled."),
  conditioning: oneOf("ordered", "symmetric")
    .default("ordered")
    .describe("MCIR conditions a feature on stronger neighbours only (ordered) or on any neighbour (symmetric)."),
  conditioningSize: z
    .union([whole(1, 3), z.literal("auto")])
    .default(3)
    .describe("The most neighbours MCIR conditions on; auto takes the size with the steadiest ranking."),
  screeningCorrelation: share.default(0.3).describe("The least correlation at which a feature is a neighbour."),
  estimator: oneOf("auto", "copula", "knn", "plugin")
    .default("auto")
    .describe("The MCIR estimator; auto chooses per feature on the reference."),
  knnRows: whole(50, 4096).default(500).describe("Rows of a window that the kNN estimator reads."),
  maxKnnFeatures: whole(0, 24)
    .default(3)
    .describe("The most features that auto moves to kNN; each costs a few milliseconds a window."),
  reliabilityResamples: whole(0, 200).default(16).describe("Half-samples behind a window's ERI; 0 leaves ERI out."),
  bandResamples: whole(0, 1000)
    .default(0)
    .describe("Half-samples behind bootstrap bands in every window; with 0 only the reference has bands."),
  minRows: whole(30, 1e9).default(500).describe("Smaller windows are never reported as changed."),
  minExcirChange: share.default(0.05).describe("The least change in ExCIR that is reported."),
  minInformationChange: z
    .number()
    .min(0)
    .default(0.05)
    .describe("The least change in unique information that is reported, in nats."),
  minTwinChange: share.default(0.1).describe("The least fall in the correlation of twins that is reported."),
});

export type AttributionSettings = z.output<typeof attributionSettingsSchema>;
