import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { KafkaPublisher } from "../../../connectors/kafka/producer.js";
import { type JobResult, post } from "../../../connectors/kafka/replicas/post.js";
import { ownNames } from "../../../connectors/kafka/replicas/topics.js";
import type { KafkaSettings } from "../../../connectors/kafka/settings.js";
import { untilAborted } from "../../../connectors/kafka/waiting.js";
import type { AuditReport } from "../../../src/audit/report.js";
import { InputError } from "../../../src/errors.js";
import type { Logger } from "../../../src/logger.js";
import type { AuditJob } from "../../audit-worker/messages.js";
import { runAuditInWorker } from "../../audit-worker/run-in-worker.js";
import { FaultLog } from "../audits/retries.js";
import { filesOf, MOST_SHIPPED_BYTES, type ShippedJob } from "./shipped-job.js";

/** A job may be begun this many times, by workers that die, after waiting this long for a node to start. */
const [ATTEMPTS, START_MS] = [3, 15 * 60_000];
const RESEND_MS = 2000;

/** The merger's side of audits that run in workers. */
export class RemoteAudits {
  private readonly publisher: KafkaPublisher;
  private readonly faults: FaultLog;
  private readonly waiting = new Map<string, (result: JobResult) => void>();

  constructor(
    private readonly kafka: KafkaSettings,
    private readonly logger: Logger,
  ) {
    this.publisher = new KafkaPublisher(kafka, logger);
    this.faults = new FaultLog(logger);
  }

  async run(job: AuditJob, signal: AbortSignal): Promise<AuditReport> {
    const files = await filesOf(job);
    if (files === null) {
      this.logger.warn(
        { mostBytes: MOST_SHIPPED_BYTES },
        "The models are too large to send, so they are audited here.",
      );
      return runAuditInWorker(job, { signal });
    }
    const limitMs = START_MS + ATTEMPTS * 1000 * job.settings.timeBudgetSeconds;
    const shipped: ShippedJob = { id: randomUUID(), expiresMs: Date.now() + limitMs, job, files };
    const answered = new AbortController();
    let result: JobResult | undefined;
    this.waiting.set(shipped.id, (given) => {
      result = given;
      answered.abort();
    });
    try {
      await untilAborted(signal, this.send(shipped, signal));
      await sleep(limitMs, undefined, { signal: AbortSignal.any([signal, answered.signal]) }).catch(() => {});
    } finally {
      this.waiting.delete(shipped.id);
    }
    signal.throwIfAborted();
    if (result !== undefined && "report" in result) return result.report;
    throw new InputError(
      result?.refusal ??
        `No audit worker answered in ${Math.round(limitMs / 60_000)} minutes. Start plumbline audit-worker, and ask again.`,
    );
  }

  take(result: JobResult): void {
    this.waiting.get(result.id)?.(result);
  }

  close(): Promise<void> {
    return this.publisher.close();
  }

  private async send(shipped: ShippedJob, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        return await post(this.publisher, ownNames(this.kafka).jobs, shipped.id, shipped);
      } catch (error) {
        this.faults.warn({}, "An audit could not be sent to the workers. Retrying.", error);
        await sleep(RESEND_MS, undefined, { signal }).catch(() => {});
      }
    }
  }
}
