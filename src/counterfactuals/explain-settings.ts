// The settings of `explain`. The agent's configuration imports this file, so it depends on zod alone.
import { z } from "zod";
import { ruleSettingsSchema } from "../explanations/rules/settings.js";
import { poolFields } from "./generative/settings.js";
import { psceSettingsSchema } from "./psce/settings.js";

const BASELINES = ["nearest", "random", "proto", "numgrad"] as const;
export const METHODS = ["counterfactual", "psce", "mcce", "tvae", "diffusion", "shap", "rule", ...BASELINES] as const;
export type Method = (typeof METHODS)[number];

/** Names that the command line reserves. */
const PLANNED = ["deduce", "expected-grad-cam", "fei", "graph"];

const methodSchema = z.enum(METHODS, {
  error: ({ input }) =>
    `${PLANNED.includes(String(input)) ? `${String(input)} is not implemented yet. ` : ""}Use one of: ${METHODS.join(", ")}`,
});

export interface RowRange {
  readonly first: number;
  readonly last: number;
}

const ROWS_FIX = "Give rows counted from 0, such as 7, 0-49 or 0-9,20";

const rowsSchema = z
  .union([z.string(), z.number(), z.array(z.union([z.string(), z.number()]))], { error: ROWS_FIX })
  .transform((given) =>
    String(given)
      .split(",")
      .map((part): RowRange => {
        const ends = /^\s*(\d+)\s*(?:-\s*(\d+)\s*)?$/.exec(part);
        return { first: Number(ends?.[1]), last: Number(ends?.[2] ?? ends?.[1]) };
      }),
  )
  .refine((ranges) => ranges.every(({ first, last }) => first <= last), ROWS_FIX);

export const explainSettingsSchema = z.strictObject({
  model: z.string().min(1).optional().describe("The ONNX file to explain."),
  rows: rowsSchema.optional().describe("The data rows to explain, counted from 0, with both ends included."),
  method: methodSchema.default("counterfactual").describe("How to explain them."),
  count: z.int().min(1).max(20).default(1).describe("The most counterfactuals to give for a row."),
  target: z
    .union([z.string(), z.number(), z.boolean()])
    .transform(String)
    .optional()
    .describe("The class that counterfactuals must reach. By default, any but the row's own."),
  reweighting: z
    .enum(["additive", "simplex"])
    .default("additive")
    .describe("How features that were used get dearer for the next counterfactual of a row."),
  attributions: z
    .union([z.literal("shap"), z.record(z.string(), z.number())], {
      error: "Give shap, or a number for each feature by name",
    })
    .optional()
    .describe("Importances that the counterfactuals are compared with: shap, or a number for each feature."),
  costsFromAttributions: z.boolean().default(false).describe("Makes the important features the cheap ones to change."),
  candidates: z
    .int()
    .min(1)
    .max(100_000)
    .default(10_000)
    .describe("How many rows to draw: for each row with mcce and random, and in all with tvae and diffusion."),
  restore: z.boolean().default(true).describe("Undoes the changes that a drawn row does not need."),
  generator: z.string().min(1).optional().describe("For tvae and diffusion: a file that plumbline train wrote."),
  ...poolFields,
  psce: psceSettingsSchema.prefault({}).describe("For psce: the set to reach, and the sampler of weights."),
  background: z
    .int()
    .min(1)
    .max(10_000)
    .default(100)
    .describe("For SHAP: how many rows stand in for an absent feature."),
  rule: ruleSettingsSchema.prefault({}).describe("For rule: how precise and how short a rule must be."),
});

export type ExplainSettings = z.output<typeof explainSettingsSchema>;
