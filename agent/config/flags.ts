// Each flag is another way to give one setting of the configuration file.
import { type Command, Option } from "commander";
import { columnSettingsSchema } from "../../connectors/files/columns.js";
import { METHODS } from "../../src/counterfactuals/explain-settings.js";
import { SAMPLER_KINDS } from "../../src/counterfactuals/psce/settings.js";
import { TRAIN_METHODS } from "../../src/training/settings.js";
import { fileLayer } from "./file-layer.js";
import { type Layer, mergeTrees, type Tree } from "./layer.js";
import { resolveConfig } from "./resolve.js";
import type { Config } from "./schema.js";

export interface Flag {
  readonly usage: string;
  readonly help: string;
  /** Its place in the configuration, such as "kafka.topics". */
  readonly setting: string;
  readonly type?: "list" | "number";
}

const flag = (usage: string, setting: string, help: string, type?: Flag["type"]): Flag => ({
  usage,
  setting,
  help,
  type,
});
const COLUMN_LISTS = ["protected", "ignore", "missing"];

export const COLUMN_FLAGS: readonly Flag[] = Object.entries(columnSettingsSchema.shape).map(([key, schema]) => {
  const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const isList = COLUMN_LISTS.includes(key);
  const argument = isList ? "list" : schema.description?.startsWith("column of") ? "column" : "value";
  return flag(`--${name} <${argument}>`, `columns.${key}`, schema.description ?? "", isList ? "list" : undefined);
});

export const DECISION_FLAGS: readonly Flag[] = [
  flag("--positive <class>", "positive", "the class that counts as selected"),
  flag("--threshold <score>", "threshold", "least score that counts as selected (default: 0.5)", "number"),
];

export const WINDOW_FLAGS: readonly Flag[] = [
  flag("--reference <file>", "reference", "ordinary traffic to compare with (default: the first events)"),
  flag("--window <size>", "window", "a duration such as 15m, or a number of events"),
  flag("--lateness <duration>", "lateness", "how long a time window waits for stragglers"),
];

export const LISTEN_FLAG = flag(
  "--listen <host:port>",
  "listen",
  "address of the API and /metrics (default: 127.0.0.1:9464)",
);

export const RUN_FLAGS: readonly Flag[] = [
  flag("--brokers <hosts>", "kafka.brokers", "Kafka brokers, as HOST:PORT", "list"),
  flag("--topic <names>", "kafka.topics", "topics of events, labels and model updates", "list"),
  flag("--group <name>", "kafka.group", "consumer group (default: plumbline)"),
  LISTEN_FLAG,
  flag("--state <folder>", "state", "where the state is kept (default: .plumbline)"),
  flag("--baseline <file>", "baseline", "ONNX file of the live version, which updates are audited against"),
  flag("--model-roots <folders>", "modelRoots", "folders that model updates may point into", "list"),
  flag("--alertmanager <url>", "notify.alertmanager.alertmanager", "send alerts to this Alertmanager"),
  flag("--webhook <url>", "notify.webhook.webhook", "post alerts to this URL as JSON"),
  flag("--log-level <level>", "logLevel", "debug, info, warn, error or silent"),
];

export const AUDIT_FILE_FLAGS: readonly Flag[] = [
  flag("--baseline <file>", "baseline", "ONNX file of the live version"),
  flag("--candidate <file>", "candidate", "ONNX file of the new version"),
  flag("--data <file>", "data", "CSV, JSON or Parquet file of recent rows"),
];

export const EXPLAIN_FLAGS: readonly Flag[] = [
  flag("--model <file>", "explain.model", "ONNX file of the model"),
  flag("--data <file>", "data", "CSV, JSON or Parquet file of rows"),
  flag("--rows <ranges>", "explain.rows", "data rows to explain, counted from 0, such as 0-49 or 3,7", "list"),
  flag("--method <name>", "explain.method", `${METHODS.join(", ")} (default: counterfactual)`),
  flag(
    "--generator <file>",
    "explain.generator",
    "for tvae and diffusion: a file from train (default: train a small one)",
  ),
  flag("--count <number>", "explain.count", "most counterfactuals for a row (default: 1)", "number"),
  flag("--target <class>", "explain.target", "the class to reach (default: any but the row's own)"),
  flag("--precision <share>", "explain.rule.precision", "how often a rule must hold (default: 0.95)", "number"),
  flag("--attributions <source>", "explain.attributions", "shap, to compare the counterfactuals with SHAP values"),
  flag("--costs-from-attributions", "explain.costsFromAttributions", "make the important features the cheap ones"),
  flag("--sampler <name>", "explain.psce.sampler", `for psce: ${SAMPLER_KINDS.join(", ")} (default: by the model)`),
  flag(
    "--delta <number>",
    "explain.psce.delta",
    "for psce: aim for a probability of 1 − delta (default: 0.05)",
    "number",
  ),
  flag("--dropout <rate>", "explain.psce.dropout", "for psce: the dropout rate of the network's training", "number"),
  flag("--sigmas <file>", "explain.psce.sigmas", "for psce: JSON file of a Bayesian network's standard deviations"),
  flag("--ensemble <files>", "explain.psce.ensemble", "for psce: ONNX files of retrains of the model", "list"),
  flag("--reference <file>", "reference", "rows that give the ranges and what is usual (default: those of --data)"),
  // Here --model is the ONNX file, so a column of model names can be set only in the configuration file.
  ...COLUMN_FLAGS.filter(({ setting }) => setting !== "columns.model"),
];

export const TRAIN_FLAGS: readonly Flag[] = [
  flag("--method <name>", "train.method", `${TRAIN_METHODS.join(", ")} (default with --model: counterfactual)`),
  flag("--data <file>", "data", "CSV, JSON or Parquet file of rows to train on"),
  flag("--out <file>", "train.out", "the file to write"),
  flag("--model <file>", "train.model", "ONNX file of the model to start from"),
  flag("--epochs <number>", "train.epochs", "passes over the rows (default: the method's own)", "number"),
  flag("--seed <number>", "train.seed", "fixes every random choice (default: 1)", "number"),
  ...COLUMN_FLAGS.filter(({ setting }) => setting !== "columns.model"),
];

export const AUDIT_FLAGS: readonly Flag[] = [
  flag("--immutable <list>", "audit.immutable", "features that recourse may not change", "list"),
  flag("--favourable <class>", "audit.favourable", "the class that people hope for (default: the positive one)"),
  flag("--device <name>", "audit.device", "auto, cuda, webgpu or cpu"),
];

export const GENERATOR_FLAGS: readonly Flag[] = [
  flag("--generator <file>", "audit.generator", "a file from train, to compare the versions on realistic rows"),
  flag("--generator-method <name>", "audit.realistic.method", "the same without a file: mcce, tvae or diffusion"),
];

const runFlags = (...settings: string[]): Flag[] => RUN_FLAGS.filter(({ setting }) => settings.includes(setting));

export const INIT_FLAGS: readonly Flag[] = [
  ...runFlags("kafka.brokers", "kafka.topics", "baseline"),
  flag("--registry <url>", "input.registry.url", "schema registry, for Confluent-framed messages"),
  ...WINDOW_FLAGS,
  ...COLUMN_FLAGS,
];

export const CHECK_FLAGS: readonly Flag[] = [
  ...runFlags("kafka.brokers", "kafka.topics", "kafka.group", "state"),
  ...AUDIT_FILE_FLAGS,
  ...AUDIT_FLAGS,
  ...GENERATOR_FLAGS,
  ...WINDOW_FLAGS,
  ...COLUMN_FLAGS,
];

export const REJECTED_FLAGS: readonly Flag[] = [flag("--state <folder>", "state", "state folder of a stopped agent")];

export interface ConfigSource {
  /** Reads the file again at each call, for a reload. */
  (defaults?: Tree): Config;
  /** Only what the file and the flags say, as a configuration file would say it. */
  given(): Tree;
}

/** Adds the flags and --config to a command. The result gives the configuration once arguments are parsed. */
export function addFlags(command: Command, flags: readonly Flag[]): ConfigSource {
  command.option("--config <file>", "YAML file of settings; flags win over it");
  const options = flags.map(({ usage, help, type }) => {
    const option = new Option(usage, help);
    if (type === "list")
      option.argParser((text, earlier: string[] = []) => [
        ...earlier,
        ...text
          .split(",")
          .map((item) => item.trim())
          .filter(Boolean),
      ]);
    if (type === "number") option.argParser((text) => (text.trim() === "" ? NaN : Number(text)));
    command.addOption(option);
    return option;
  });
  const layers = (): { file?: Layer; flags: Layer } => {
    const given = command.opts<Record<string, unknown> & { config?: string }>();
    const trees = flags.flatMap(({ setting }, index) => {
      const value = given[options[index].attributeName()];
      return value === undefined
        ? []
        : [setting.split(".").reduceRight((inner: unknown, key) => ({ [key]: inner }), value) as Tree];
    });
    const locate: Layer["locate"] = (path) =>
      options[flags.findIndex(({ setting }) => `${path.join(".")}.`.startsWith(`${setting}.`))]?.long ?? path.join(".");
    const file = given.config === undefined ? undefined : fileLayer(given.config);
    return { file, flags: { values: mergeTrees(...trees), locate } };
  };
  return Object.assign((defaults?: Tree) => resolveConfig({ defaults, ...layers() }), {
    given: () => mergeTrees(...Object.values(layers()).map((layer) => layer?.values ?? {})),
  });
}
