// Tries each thing that the agent will need, and goes on after a failure wherever it can.
import { accessPolicy } from "../../connectors/http/access-policy.js";
import { openDestinations } from "../../connectors/notify/destinations.js";
import { silentLogger } from "../../src/logger.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { requireModelFiles } from "../service/audits/model-places.js";
import { rowsFor } from "../read-rows.js";
import { checkColumns } from "./check-columns.js";
import { checkReferences, checkRows, checkState } from "./check-files.js";
import { checkKafka } from "./check-kafka.js";
import { checkDevices, checkGenerators, checkModels } from "./check-models.js";
import { type CheckReport, Findings } from "./findings.js";

export async function checkSetup(configure: () => Config, file: string | undefined): Promise<CheckReport> {
  const findings = new Findings();
  const config = await findings.attempt("config", configure);
  if (config === undefined) return findings.report();
  await findings.attempt("config", async () => {
    // Baselines have a check of their own.
    requireModelFiles({ ...config, baseline: undefined, namedModels: [] });
    accessPolicy(config.access, (config.listen ?? DEFAULT_ADDRESS).host);
    await requireDestinations(config);
    if (file !== undefined) findings.add("config", "pass", `${file} is valid.`);
    else findings.add("config", "warn", "No file was given, so only the flags are tested. Give one with --config.");
  });
  checkState(findings, config);
  const references = await checkReferences(findings, config);
  const data = config.data === undefined ? undefined : await checkRows(findings, "data", config.data, config);
  const streamed = (await checkKafka(findings, config, references.of))?.models ?? [];

  const live = [...streamed, ...[...(data?.values() ?? [])].map(({ rows }) => rows)];
  const referenceRows = references.all.flatMap((byModel) => [...byModel.values()].map(({ rows }) => rows));
  checkColumns(findings, config, { live, references: referenceRows }, references.of);
  await checkModels(findings, config, (model) =>
    model === null
      ? (live.at(0) ?? referenceRows.at(0))
      : (streamed.find((rows) => rows.model === model) ?? (references.of(model) ?? rowsFor(model, data))?.rows),
  );
  await checkGenerators(findings, config);
  await checkDevices(findings, config);
  return findings.report();
}

/** Reads their secrets and addresses. Nothing is sent. */
async function requireDestinations({ notify, kafka }: Config): Promise<void> {
  const direct = Object.fromEntries(Object.entries(notify).filter(([, { otel }]) => otel === undefined));
  const destinations = await openDestinations(direct, { kafka, logs: null, logger: silentLogger });
  for (const { notifier } of destinations) await notifier.close();
}
