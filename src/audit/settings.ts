// The audit's settings. The agent's configuration imports this file, so it depends on zod alone.
import { z } from "zod";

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
});

export const auditSettingsSchema = z.strictObject({
  device: z
    .enum(["auto", "cuda", "webgpu", "cpu"])
    .default("auto")
    .describe("Where the models run. auto takes a GPU when there is one and it is not slower than the CPU."),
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
