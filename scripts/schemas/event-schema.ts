// A plain message, for producers to validate against. The decoder's own check is written by hand for speed, and
// test/schemas.test.ts holds the two together.
import { z } from "zod";
import { LIMITS } from "../../src/events/limits.js";

const LONGEST_URI = 4096;
const DAY = String.raw`\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;
const CLOCK = String.raw`[Tt ](?:[01]\d|2[0-3]):[0-5]\d(?::(?:[0-5]\d|60)(?:[.,]\d{1,9})?)?`;
const ZONE = String.raw`\s?(?:[Zz]|UTC|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?`;
const TIME = new RegExp(String.raw`^(?:${DAY}(?:${CLOCK}${ZONE})?|\d{1,19}(?:\.\d+)?|NaT|)$`);
const NUMBER = /^(?:[+-]?(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|NaN|-?Infinity)$/;

const text = z.string().max(LIMITS.nameLength);
const name = z.union([text, z.number()]);
const value = z.union([z.string(), z.number(), z.boolean()]);
const fields = (most: number): z.ZodType => z.record(text, z.unknown()).meta({ maxProperties: most });
const score = z.union([z.number(), z.string().regex(NUMBER)]);
const absent = z.never().optional();

const named = z.looseObject({
  id: name.nullish().describe("What a late label refers to."),
  model: name.nullish().describe('By default, "default".'),
  version: name.nullish(),
});

const prediction = named
  .extend({
    time: z
      .union([z.string().regex(TIME), z.number().min(0).lt(1e20)])
      .nullish()
      .describe("ISO 8601, in UTC without an offset; or epoch seconds, milliseconds, microseconds or nanoseconds."),
    features: fields(LIMITS.features).describe("The model's inputs, by name. Nested ones are named by their paths."),
    attributes: fields(LIMITS.attributes).nullish().describe("For fairness and segments. They are not inputs."),
    score: z
      .union([
        score,
        z.array(score).min(1).max(LIMITS.classes),
        z.record(text, score).meta({ minProperties: 1, maxProperties: LIMITS.classes }),
      ])
      .nullish()
      .describe("One number, or a list or object of class scores."),
    prediction: value.nullish().describe("The predicted class or value."),
    label: value.nullish().describe("The true outcome, if it is known already."),
  })
  .meta({
    title: "Prediction",
    anyOf: ["score", "prediction"].map((key) => ({
      required: [key],
      properties: { [key]: { not: { type: "null" } } },
    })),
  });

const lateLabel = named
  .extend({ id: name, label: z.union([name, z.boolean()]), features: absent, uri: absent })
  .meta({ title: "Late label" });

const update = named
  .extend({ version: name, uri: z.string().min(1).max(LONGEST_URI).describe("The new ONNX file."), features: absent })
  .meta({ title: "Model update" });

export const eventSchema = z.union([prediction, lateLabel, update]);
