import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { addProbeRoutes } from "../../connectors/http/operator-routes.js";
import { createServer, listen } from "../../connectors/http/server.js";
import { KafkaPublisher } from "../../connectors/kafka/producer.js";
import { JobSource } from "../../connectors/kafka/replicas/job-source.js";
import { type JobResult, post, type ToMerger } from "../../connectors/kafka/replicas/post.js";
import { ownNames } from "../../connectors/kafka/replicas/topics.js";
import { createLogger } from "../../connectors/telemetry/logs.js";
import { InputError } from "../../src/errors.js";
import { runAuditInWorker } from "../audit-worker/run-in-worker.js";
import type { ConfigSource } from "../config/flags.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { untilInterrupted } from "../output/terminal.js";
import { renamePaths } from "../service/audits/perform-audit.js";
import { groupSettingsOf } from "../service/replica/group.js";
import { type ShippedJob, unpackJob } from "../service/replica/shipped-job.js";

export async function auditWorkerCommand(configure: ConfigSource): Promise<void> {
  const config = configure();
  const { kafka, replicas } = groupSettingsOf(config);
  if (replicas.audits !== "workers")
    throw new InputError('The replicas audit by themselves. Set "replicas: {audits: workers}" for them and here.');
  const logger = createLogger(config.logLevel ?? "info");
  const signal = untilInterrupted();
  const jobs = new JobSource<ShippedJob>(kafka, logger);
  const publisher = new KafkaPublisher(kafka, logger);
  const server = createServer(logger);
  addProbeRoutes(server, () => (jobs.ready ? null : "The worker is not in its Kafka group; the log says why."));
  logger.info({ url: await listen(server, { ...(config.listen ?? DEFAULT_ADDRESS) }) }, "Listening.");

  // A rebalance, or a result that could not be sent, brings the same job again.
  let last: JobResult | undefined;
  const perform = async (shipped: ShippedJob, stop: AbortSignal): Promise<void> => {
    const { id, expiresMs } = shipped;
    if (Date.now() > expiresMs) return logger.warn({ id }, "A job had expired, and is passed over.");
    if (last?.id !== id) {
      logger.info({ id }, "Audit started.");
      last = await audit(shipped, config, stop);
    }
    await post(publisher, ownNames(kafka).deltas, id, { result: last } satisfies ToMerger);
    logger.info({ id, verdict: "report" in last ? last.report.verdict : "inconclusive" }, "Audit finished.");
  };
  await jobs.run(perform, signal).finally(() => Promise.all([server.close(), publisher.close()]));
}

async function audit(shipped: ShippedJob, config: Config, signal: AbortSignal): Promise<JobResult> {
  const { id, job: sent } = shipped;
  const folder = await mkdtemp(join(tmpdir(), "plumbline-job-"));
  let paths: [string, string][] = [];
  try {
    const job = await unpackJob(shipped, folder);
    paths = [
      [job.baseline, sent.baseline],
      [job.candidate, sent.candidate],
    ];
    if (job.settings.generator && sent.settings.generator)
      paths.push([job.settings.generator, sent.settings.generator]);
    // The device is the one setting that belongs to this machine.
    const device = config.audit.device === "auto" ? job.settings.device : config.audit.device;
    const report = await runAuditInWorker({ ...job, settings: { ...job.settings, device } }, { signal });
    return renamePaths({ id, report }, paths);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return renamePaths({ id, refusal: error.message }, paths);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
