// Loaded by every command that reads a configuration, so it must import no decoder.
import { z } from "zod";
import { LIMITS } from "../../src/events/limits.js";
import { secretSchema } from "../notify/secret.js";
import { plainHttpUrl } from "../registries/settings.js";

const name = z.string().min(1).max(LIMITS.nameLength);
const path = z.string({ error: 'Give a path with dots, such as "result.scores.1"' }).min(1);
const group = z.union([path, z.array(path).min(1), z.record(name, path)], {
  error: "Give the path of an object, a list of paths, or {NAME: PATH}",
});

const mappingSchema = z.strictObject({
  rows: path.optional().describe("A list in the message with one item for each event."),
  features: group.optional().describe("Where the features are. By default, every field that has no other role."),
  attributes: group.optional().describe("Where the columns for fairness and segments are."),
  score: path.optional(),
  prediction: path.optional(),
  label: path.optional(),
  id: path.optional(),
  time: path.optional(),
  model: path.optional(),
  version: path.optional(),
});

const outputName = z.union([name, z.int().min(0).transform(String)]).optional();

const layoutSchema = z.strictObject({
  features: z
    .array(name)
    .min(1)
    .max(LIMITS.features)
    .refine((names) => new Set(names).size === names.length, "Give each column a name of its own")
    .optional()
    .describe("Names for the unnamed columns of a tensor, list or CSV row, in order."),
  outputs: z
    .union(
      [
        z.enum(["score", "prediction"]),
        z
          .strictObject({ score: outputName, prediction: outputName })
          .refine(({ score, prediction }) => (score ?? prediction) !== undefined, "Name the score or the prediction"),
      ],
      { error: "Give score or prediction for a lone output, or {score: NAME, prediction: NAME}" },
    )
    .optional()
    .describe("What a model server's outputs are, where their names and types do not say."),
});

const registrySchema = z
  .strictObject({
    url: z
      .string()
      .refine(
        (url) => plainHttpUrl(url) !== null,
        "Give an http or https URL, with credentials under username and password",
      )
      .describe("A Confluent Schema Registry, or one with its API."),
    username: secretSchema.optional().describe("The user or API key, for basic authentication."),
    password: secretSchema.optional(),
    token: secretSchema.optional().describe("A bearer token."),
  })
  .refine(
    ({ username, password }) => (username === undefined) === (password === undefined),
    "Give both username and password, or neither",
  )
  .refine(
    ({ username, token }) => username === undefined || token === undefined,
    "Give a username or a token, not both",
  );

export const inputSettingsSchema = layoutSchema.extend({
  model: name.optional().describe("The model of messages that name none."),
  models: z.record(z.string(), layoutSchema).default({}).describe("features and outputs for single models, by name."),
  idFrom: z
    .enum(["envelope", "body"])
    .default("envelope")
    .describe("Which id of a KServe or Seldon call late labels name: the one it is paired by, or its v2 request's."),
  fields: z
    .union([mappingSchema, z.array(mappingSchema).min(1)], {
      error: "Give paths under rows, features, attributes, score, prediction, label, id, time, model or version",
    })
    .optional()
    .describe("Where an event's fields are in JSON, Avro or Protobuf of your own. Of a list, the first that fits."),
  registry: registrySchema.optional(),
});

export type InputSettings = z.output<typeof inputSettingsSchema>;
export type Mapping = z.output<typeof mappingSchema>;
export type RegistrySettings = z.output<typeof registrySchema>;
