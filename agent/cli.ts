#!/usr/bin/env node
// Each command is imported only when it runs, so that none pays for another's libraries.
import { Command, CommanderError, Option } from "commander";
import { InputError } from "../src/errors.js";
import type { AuditOptions } from "./commands/audit.js";
import type { CheckOptions } from "./commands/check.js";
import type { InitOptions } from "./commands/init.js";
import type { RejectedOptions } from "./commands/rejected.js";
import type { TrainOptions } from "./commands/train.js";
import type { OutputOptions } from "./output/options.js";
import {
  addFlags,
  AUDIT_FILE_FLAGS,
  AUDIT_FLAGS,
  CHECK_FLAGS,
  COLUMN_FLAGS,
  DECISION_FLAGS,
  EXPLAIN_FLAGS,
  GENERATOR_FLAGS,
  INIT_FLAGS,
  LISTEN_FLAG,
  REJECTED_FLAGS,
  RUN_FLAGS,
  TRAIN_FLAGS,
  WINDOW_FLAGS,
} from "./config/flags.js";
import { printable } from "./output/terminal.js";
import { keepHeapSmall } from "./small-heap.js";
import { VERSION } from "./version.js";

const BAD_INPUT = 2;
/** Not 1, which tells a release gate that an audit failed. */
const INTERNAL_FAULT = 70;
const JSON_HELP = "print one JSON document";
const HTML_HELP = "also write the report as one self-contained HTML file";

const program = new Command("plumbline")
  .description("Watches a live model for drift and unfairness, and audits each new version before it ships.")
  .version(VERSION)
  .exitOverride();

const demo = program.command("demo").description("watch a simulated loan model go wrong; needs no broker");
const configureDemo = addFlags(demo, [LISTEN_FLAG]);
demo.action(async () => (await import("./commands/demo.js")).demoCommand(configureDemo));

const init = program
  .command("init")
  .description("sample a file or topic, and write a commented configuration for it")
  .argument("[file]", "the file, or - for standard input; without it, the topics are sampled")
  .option("--out <file>", "the configuration to write, or - for standard output", "plumbline.yaml")
  .option("--force", "replace that file if it exists")
  .option("--json", JSON_HELP);
const configureInit = addFlags(init, INIT_FLAGS);
init.action(async (file: string | undefined, options: InitOptions) =>
  (await import("./commands/init.js")).initCommand(file, configureInit, options),
);

const check = program
  .command("check")
  .description("test the configuration, broker, topics, reference, model and device")
  .option("--json", JSON_HELP);
const configureCheck = addFlags(check, CHECK_FLAGS);
check.action(async (options: CheckOptions) =>
  (await import("./commands/check.js")).checkCommand(configureCheck, options),
);

const run = program.command("run").description("monitor events from Kafka and POST /v1/events");
run.hook("preAction", keepHeapSmall);
const configureRun = addFlags(run, [
  ...RUN_FLAGS,
  ...WINDOW_FLAGS,
  ...DECISION_FLAGS,
  ...AUDIT_FLAGS,
  ...GENERATOR_FLAGS,
  ...COLUMN_FLAGS,
]);
run.action(async () => (await import("./commands/run.js")).runCommand(configureRun));

const worker = program.command("audit-worker").description("run the audits of a group of replicas, as on a GPU node");
const workerFlags = [...RUN_FLAGS, ...AUDIT_FLAGS].filter(({ setting }) =>
  /^(kafka|listen|logL|audit.dev)/.test(setting),
);
const configureWorker = addFlags(worker, workerFlags);
worker.action(async () => (await import("./commands/audit-worker.js")).auditWorkerCommand(configureWorker));

const replay = program
  .command("replay")
  .description("monitor a CSV, JSON or Parquet file")
  .argument("<file>", "the file, or - for standard input")
  .option("--json", JSON_HELP)
  .option("--html <file>", HTML_HELP)
  .addOption(
    new Option("--rejected", "list the rejected rows with their reasons, in place of the report").conflicts("html"),
  );
replay.hook("preAction", keepHeapSmall);
const configureReplay = addFlags(replay, [...WINDOW_FLAGS, ...DECISION_FLAGS, ...COLUMN_FLAGS]);
replay.action(async (file: string, { json, html, rejected }: OutputOptions & { rejected?: boolean }) =>
  rejected
    ? (await import("./commands/rejected.js")).rejectedRowsCommand(file, configureReplay, { json })
    : (await import("./commands/replay.js")).replayCommand(file, configureReplay, { json, html }),
);

const audit = program
  .command("audit")
  .description("compare a new model version with the live one")
  .option("--json", JSON_HELP)
  .option("--html <file>", HTML_HELP)
  .option("--markdown <file>", "also write the report as Markdown, for a pull request")
  .option("--junit <file>", "also write the report as JUnit XML")
  .option("--policy <file>", "YAML file of the audit's limits and settings");
const configureAudit = addFlags(audit, [
  ...AUDIT_FILE_FLAGS,
  ...AUDIT_FLAGS,
  ...GENERATOR_FLAGS,
  ...DECISION_FLAGS,
  ...COLUMN_FLAGS,
]);
audit.action(async ({ json, html, markdown, junit, policy }: AuditOptions) =>
  (await import("./commands/audit.js")).auditCommand(configureAudit, { json, html, markdown, junit, policy }),
);

const explain = program
  .command("explain")
  .description("say what would change a model's decision on some rows, or what drives it")
  .option("--json", JSON_HELP)
  .option("--html <file>", HTML_HELP);
const searchFlags = AUDIT_FLAGS.filter(({ setting }) => setting !== "audit.favourable");
const configureExplain = addFlags(explain, [...EXPLAIN_FLAGS, ...searchFlags, ...DECISION_FLAGS]);
explain.action(async ({ json, html }: OutputOptions) =>
  (await import("./commands/explain.js")).explainCommand(configureExplain, { json, html }),
);

const train = program
  .command("train")
  .description("fine-tune a copy of a model and audit it, or train a generator of counterfactuals")
  .option("--json", JSON_HELP)
  .option("--html <file>", HTML_HELP);
const configureTrain = addFlags(train, [...TRAIN_FLAGS, ...AUDIT_FLAGS, ...DECISION_FLAGS]);
train.action(async (options: TrainOptions) =>
  (await import("./commands/train.js")).trainCommand(configureTrain, options),
);

const rejected = program
  .command("rejected")
  .description("list the events that an agent rejected, with their reasons")
  .addOption(new Option("--url <url>", "address of a running agent (default: that of listen)").conflicts("state"))
  .option("--reason <reason>", "only those rejected for this reason, such as malformed, late or duplicate")
  .option("--limit <number>", "how many of the latest to list", "50")
  .option("--json", JSON_HELP);
const configureRejected = addFlags(rejected, REJECTED_FLAGS);
rejected.action(async (options: RejectedOptions) =>
  (await import("./commands/rejected.js")).rejectedCommand(configureRejected, options),
);

const backup = program
  .command("backup")
  .description("copy a state folder, even while its agent runs")
  .argument("<folder>", "a new or empty folder for the copy");
const configureBackup = addFlags(
  backup,
  RUN_FLAGS.filter(({ setting }) => setting === "state"),
);
backup.action(async (folder: string) => (await import("./commands/backup.js")).backupCommand(folder, configureBackup));

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? process.exitCode : INTERNAL_FAULT),
);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  else {
    console.error(error instanceof InputError ? printable(`plumbline: ${error.message}`) : error);
    process.exitCode = error instanceof InputError ? BAD_INPUT : INTERNAL_FAULT;
  }
}
