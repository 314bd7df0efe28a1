import { z } from "zod";
import { type ColumnSettings, columnSettingsSchema } from "../../connectors/files/columns.js";
import { inputSettingsSchema } from "../../connectors/formats/settings.js";
import { accessSettingsSchema } from "../../connectors/http/access-settings.js";
import { replicaSettingsSchema } from "../../connectors/kafka/replicas/settings.js";
import { kafkaSettingsSchema } from "../../connectors/kafka/settings.js";
import { notifySchema } from "../../connectors/notify/settings.js";
import { modelFilesSchema, modelHostSchema, triggersSchema } from "../../connectors/registries/settings.js";
import { retentionSchema } from "../../connectors/sqlite/retention.js";
import { hasMatcher, MATCHER_FIX, MOST_SILENCES, silenceFields } from "../../src/alerts/silence.js";
import { auditSettingsSchema } from "../../src/audit/settings.js";
import { explainSettingsSchema } from "../../src/counterfactuals/explain-settings.js";
import { modelSettingsSchema } from "../../src/settings/model-settings.js";
import { durationSchema } from "../../src/settings/units.js";
import { trainSettingsSchema } from "../../src/training/settings.js";

export const DEFAULT_ADDRESS = { host: "127.0.0.1", port: 9464 };

const path = z.string().min(1);
const LISTEN_FIX = 'Give HOST:PORT, such as "127.0.0.1:9464"';

const addressSchema = z
  .union([z.string(), z.number()], { error: LISTEN_FIX })
  .transform((value) => {
    const parts = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d+)$/i.exec(String(value).trim());
    return { host: parts?.[1] || parts?.[2] || DEFAULT_ADDRESS.host, port: Number(parts?.[3]) };
  })
  .refine(({ port }) => port <= 65_535, LISTEN_FIX);

/** What may be set for all models at the top level, and for one under `models`. */
export const modelConfigSchema = modelSettingsSchema.extend({
  reference: path.optional().describe("A CSV, JSON or Parquet file of ordinary traffic."),
  baseline: path.optional().describe("The ONNX file of the version that is live."),
  audit: auditSettingsSchema.prefault({}),
});

export const configSchema = modelConfigSchema.extend({
  listen: addressSchema.optional().describe("Where the HTTP API and /metrics listen."),
  access: accessSettingsSchema.prefault({}).describe("Who may use the HTTP API."),
  state: path.default(".plumbline").describe("The folder for the SQLite files."),
  logLevel: z.enum(["debug", "info", "warn", "error", "silent"]).optional(),
  idleAfter: durationSchema
    .prefault("10s")
    .describe("How long a caught-up partition may be quiet before windows stop waiting."),
  kafka: kafkaSettingsSchema.optional(),
  replicas: replicaSettingsSchema.optional().describe("Share the work with the other agents of kafka.group."),
  input: inputSettingsSchema.prefault({}).describe("How messages that are not plain events are read."),
  columns: columnSettingsSchema.prefault({}),
  retention: retentionSchema.prefault({}),
  notify: notifySchema.default({}).describe("Where alerts are delivered, each destination under a name of your own."),
  silences: z
    .array(silenceFields.refine(hasMatcher, MATCHER_FIX))
    .max(MOST_SILENCES, `Give at most ${MOST_SILENCES}`)
    .default([])
    .describe("Alerts that are not delivered for a while."),
  modelRoots: z.array(path).optional().describe("Folders that model updates may point into."),
  modelHosts: z.array(modelHostSchema).default([]).describe("Hosts that models may be downloaded from."),
  modelFiles: modelFilesSchema.prefault({}).describe("Limits on fetching models and keeping copies of them."),
  triggers: triggersSchema.prefault({}).describe("What sets off an audit, besides a model update or a request."),
  explain: explainSettingsSchema.prefault({}).describe("For plumbline explain."),
  train: trainSettingsSchema.prefault({}).describe("For plumbline train."),
  candidate: path.optional().describe("For plumbline audit: the ONNX file to judge."),
  data: path.optional().describe("For plumbline audit, explain and train: the rows to work on."),
  models: z.record(z.string(), modelConfigSchema).default({}).describe("Settings for single models, by name."),
});

export type ModelConfig = z.output<typeof modelConfigSchema>;

/** Settings as they are written in the YAML file. */
export type Settings = z.input<typeof configSchema>;

export type Config = Omit<z.output<typeof configSchema>, "models" | "columns"> & {
  readonly columns: ColumnSettings;
  /** The model's own settings over the top-level ones. */
  model(name: string): ModelConfig;
  readonly namedModels: readonly string[];
};

/** Settings that name files, which a configuration file gives relative to its own folder. `*` is any key. */
export const PATH_SETTINGS: readonly string[] = [
  "state",
  "reference",
  "baseline",
  "candidate",
  "data",
  "explain.model",
  ...["explain.psce", "audit.ledger.psce", "models.*.audit.ledger.psce"].flatMap((section) =>
    ["sigmas", "candidateSigmas", "ensemble.*"].map((key) => `${section}.${key}`),
  ),
  "train.model",
  "train.out",
  "explain.generator",
  "audit.generator",
  "models.*.audit.generator",
  // A policy file has the keys of `audit` at its top.
  "generator",
  "modelRoots.*",
  "triggers.folders.*",
  "triggers.folders.*.path",
  "triggers.pathTemplate",
  "models.*.reference",
  "models.*.baseline",
  "access.*.file",
  "input.registry.*.file",
  "kafka.tls.ca",
  "kafka.tls.cert",
  "kafka.tls.key",
  "kafka.sasl.passwordFile",
  "notify.*.*.file",
  "notify.*.headers.*.file",
  "notify.*.kafka.tls.*",
  "notify.*.kafka.sasl.passwordFile",
];
