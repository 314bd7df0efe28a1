// The audit's settings. The configuration imports this file, so it and its imports depend on zod alone.
import { z } from "zod";
import { encodingSchema } from "../models/encoding.js";
import { attributionChangeSettingsSchema } from "./attribution/settings.js";
import { ledgerSettingsSchema } from "./ledger/settings.js";
import { modesSchema } from "./policy.js";
import { robustnessSettingsSchema } from "./robustness/settings.js";
import { realisticSettingsSchema } from "./realistic/settings.js";
import { ruleRetentionSettingsSchema } from "./rules/settings.js";
import { shapSettingsSchema } from "./shap/settings.js";

const featureNames = z.array(z.string().min(1)).default([]);
const share = z.number().min(0).max(1);

const rangeSchema = z
  .strictObject({ min: z.number().optional(), max: z.number().optional() })
  .refine(({ min = -Infinity, max = Infinity }) => min <= max, "min must not be above max");

const limitsSchema = z.strictObject({
  costIncrease: z
    .number()
    .positive()
    .default(0.5)
    .describe("Largest tolerated rise in the typical cost of recourse; 0.5 means half as much again."),
  meanCostIncrease: z
    .number()
    .positive()
    .default(1.5)
    .describe("The same for the mean cost, which a few very costly rows can move a long way."),
  notFoundIncrease: share
    .default(0.1)
    .describe("Largest tolerated rise in the share of refused rows for which no recourse is found."),
  refusalDrop: share
    .default(0.5)
    .describe("Largest tolerated fall in the number of refusals; 0.5 means the candidate may refuse half as many."),
  costGapIncrease: z
    .number()
    .positive()
    .default(1)
    .describe("Largest tolerated widening of the ratio of a group's typical cost to everyone else's."),
  implausibilityIncrease: z
    .number()
    .positive()
    .default(0.15)
    .describe("Largest tolerated relative rise in the distance from counterfactuals to real rows of their class."),
  decisionsChanged: share.default(0.2).describe("Largest tolerated share of rows whose decision changes."),
  acceptanceShift: share.default(0.05).describe("Largest tolerated move, either way, in the share of rows accepted."),
  disparityIncrease: share
    .default(0.03)
    .describe("Largest tolerated rise in how far a group's acceptance rate lies below everyone else's."),
  accuracyDrop: share.default(0.01).describe("Largest tolerated fall in accuracy; 0.01 is one point."),
  aucDrop: share.default(0.01).describe("Largest tolerated fall in the area under the ROC curve."),
  protectedFlipIncrease: share
    .default(0.03)
    .describe("Largest tolerated rise in the share of decisions that flip with a protected attribute alone."),
  irrelevantFlipIncrease: share.default(0.02).describe("The same for the features listed as irrelevant."),
  perturbationFlipIncrease: share.default(0.02).describe("The same for small changes to the numeric features."),
  groupFactor: z
    .number()
    .min(1)
    .default(2)
    .describe("A single group's limit is this many times everyone's, since retraining moves a group further."),
});

const flipsSchema = z.strictObject({
  rows: z.int().min(1).max(100_000).default(4000).describe("How many rows to vary."),
  draws: z.int().min(1).max(32).default(4).describe("How many variants of each row to score."),
  noise: z.number().positive().max(1).default(0.05).describe("A perturbation's size, in standard deviations."),
});

export const auditSettingsSchema = z.strictObject({
  device: z
    .enum(["auto", "cuda", "webgpu", "cpu"])
    .default("auto")
    .describe("Where the models run. auto takes a GPU when there is one and it is not slower than the CPU."),
  encoding: encodingSchema.optional().describe("How the models' columns are made from the features."),
  candidateEncoding: encodingSchema.optional().describe("The candidate's encoding, where it is not the baseline's."),
  rows: z.int().min(1).max(10_000).default(200).describe("How many refused rows to search on each version."),
  minRows: z.int().min(2).default(20).describe("With fewer refused rows than this, no verdict is given."),
  seed: z.int().min(0).max(0xffff_ffff).default(1).describe("Fixes the sampled rows, the searches and the intervals."),
  steps: z.int().min(1).max(10_000).default(40).describe("Gradient steps per search. More is slower and finer."),
  maxEvaluations: z
    .int()
    .min(100)
    .default(20_000)
    .describe("How many rows one search may have the model score before it gives the best it has."),
  favourable: z
    .union([z.string(), z.number(), z.boolean()])
    .transform(String)
    .optional()
    .describe("The class people hope for. By default the positive class, or else the model's last class."),
  immutable: featureNames.describe("Features that recourse may not change."),
  increaseOnly: featureNames.describe("Numeric features that recourse may only raise, such as age."),
  decreaseOnly: featureNames.describe("Numeric features that recourse may only lower."),
  changeProtected: z.boolean().default(false).describe("Lets recourse change protected features too."),
  costs: z
    .record(z.string(), z.number().positive().max(1e6))
    .default({})
    .describe("How hard each feature is to change, by name. Unlisted features cost 1."),
  ranges: z
    .record(z.string(), rangeSchema)
    .default({})
    .describe("The min and max that recourse may move a numeric feature to. By default, those of the rows."),
  irrelevant: featureNames.describe("Features that should have no bearing on a decision."),
  flips: flipsSchema.prefault({}).describe("How the three flip checks vary the rows."),
  robustness: robustnessSettingsSchema.prefault({}).describe("The robustness check."),
  attribution: attributionChangeSettingsSchema.prefault({}).describe("The attribution-change check."),
  rules: ruleRetentionSettingsSchema.prefault({}).describe("The rule-retention check."),
  ledger: ledgerSettingsSchema.prefault({}).describe("The recourse-ledger check."),
  shap: shapSettingsSchema.prefault({}).describe("The shap-fragility check."),
  generator: z.string().min(1).optional().describe("A file from plumbline train, which turns on realistic-recourse."),
  realistic: realisticSettingsSchema.prefault({}).describe("The realistic-recourse check."),
  checks: modesSchema.prefault({}).describe("Each check's say in the verdict: enforced, advisory or off."),
  limits: limitsSchema.prefault({}).describe("How much worse the candidate may be."),
  examples: z.int().min(0).max(100).default(3).describe("Example rows in the report. 0 keeps feature values out."),
  timeBudgetSeconds: z
    .number()
    .positive()
    .max(86_400)
    .default(300)
    .describe("An audit that takes longer is inconclusive."),
  maxMemoryMb: z.int().min(64).default(2048).describe("An audit whose process grows past this is inconclusive."),
});

export type AuditSettings = z.output<typeof auditSettingsSchema>;
