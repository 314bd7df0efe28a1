// What a model file does not say about itself. The agent's configuration imports this file, so it depends on zod alone.
import { z } from "zod";

const category = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const isDistinct = (names: readonly string[]): boolean => new Set(names).size === names.length;
const categories = z.array(category).min(1).refine(isDistinct, "a category is listed twice");

const columnSchema = z
  .strictObject({
    feature: z.string().min(1).describe("The feature's name in the rows."),
    mean: z.number().optional().describe("The model takes (value - mean) / scale."),
    scale: z.number().positive().optional(),
    min: z.number().optional().describe("The model takes (value - min) / (max - min)."),
    max: z.number().optional(),
    oneHot: categories.optional().describe("One column of 0 or 1 for each of these categories, in this order."),
    dropped: categories.optional().describe("Categories of a one-hot feature that have no column of their own."),
    ordinal: z
      .union([categories, z.record(z.string(), z.number())])
      .optional()
      .describe("Categories in the order of their codes 0, 1, 2 and so on, or each category with its code."),
    missing: z.union([z.number(), z.string()]).optional().describe("The value or category that fills a missing cell."),
    unknown: z
      .number()
      .optional()
      .describe("What the model takes for an unlisted category: 0 for one-hot. By default such a row is not scored."),
  })
  .superRefine(({ mean, scale, min, max, oneHot, dropped, ordinal, missing, unknown }, context) => {
    const isCoded = oneHot !== undefined || ordinal !== undefined;
    const faults: [boolean, string][] = [
      [oneHot !== undefined && ordinal !== undefined, "give oneHot or ordinal, not both"],
      [(mean ?? scale) !== undefined && (min ?? max) !== undefined, "give mean and scale, or min and max, not both"],
      [(min ?? max) !== undefined && !((min ?? NaN) < (max ?? NaN)), "give both min and max, with min below max"],
      [oneHot !== undefined && (mean ?? scale ?? min) !== undefined, "one-hot columns cannot be scaled"],
      [dropped !== undefined && oneHot === undefined, "dropped needs oneHot"],
      [dropped?.some((name) => oneHot?.includes(name)) ?? false, "a category is both in oneHot and dropped"],
      [unknown !== undefined && !isCoded, "unknown needs oneHot or ordinal"],
      [typeof missing === "string" && !isCoded, "missing must be a number without oneHot or ordinal"],
    ];
    for (const [found, message] of faults) if (found) context.addIssue({ code: "custom", message });
  });

export const encodingSchema = z.strictObject({
  columns: z
    .array(z.preprocess((entry) => (typeof entry === "string" ? { feature: entry } : entry), columnSchema))
    .min(1)
    .optional()
    .describe("The model's columns in its own order: a feature's name, or the feature with how it is encoded."),
  classes: z
    .array(category)
    .min(2)
    .refine(isDistinct, "a class is listed twice")
    .optional()
    .describe("The names of the classes in the order of the model's scores, for a file that has only numbers."),
  output: z
    .enum(["probability", "logit", "logProbability", "value"])
    .optional()
    .describe("What the model's scores are; value is a regression's. By default it is read off the file."),
});

export type Encoding = z.output<typeof encodingSchema>;
export type ColumnEncoding = z.output<typeof columnSchema>;
