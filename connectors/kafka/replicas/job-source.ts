import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../src/errors.js";
import type { Logger } from "../../../src/logger.js";
import { KafkaClient } from "../client.js";
import { settingsFault } from "../diagnosis.js";
import type { KafkaSettings } from "../settings.js";
import { untilAborted } from "../waiting.js";
import { Unpacker } from "./parcels.js";
import { ownNames } from "./topics.js";

const RETRY_MS = 1000;

/** Takes jobs as a member of the workers' group. An offset is committed only after its job, so none is lost. */
export class JobSource<Job> {
  /** Whether it is in the group. */
  ready = false;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {}

  /** A job for which `perform` rejects is offered again. Its signal aborts when the stay in the group ends. */
  async run(perform: (job: Job, signal: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<void> {
    let lastFault = "";
    while (!signal.aborted) {
      await this.stay(perform, signal).catch((error: unknown) => {
        const fault = settingsFault(error, this.settings);
        if (fault) throw fault;
        if (messageOf(error) !== lastFault)
          this.logger.warn(
            { error: messageOf(error) },
            "Jobs cannot be read. Retrying; the replicas create their topic.",
          );
        lastFault = messageOf(error);
      });
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }

  private async stay(perform: (job: Job, signal: AbortSignal) => Promise<void>, signal: AbortSignal): Promise<void> {
    const { jobs, workerGroup } = ownNames(this.settings);
    const { sessionTimeoutMs } = this.settings;
    const heartbeatMs = Math.min(3000, sessionTimeoutMs / 6);
    const client = new KafkaClient(this.settings, this.logger);
    const consumer = client.kafka.consumer({
      groupId: workerGroup,
      sessionTimeout: sessionTimeoutMs,
      heartbeatInterval: heartbeatMs,
      // A worker that joins waits for the audits in progress, which would otherwise be run again.
      rebalanceTimeout: 30 * 60_000,
      maxWaitTimeInMs: 500,
      allowAutoTopicCreation: false,
      retry: { restartOnFailure: () => Promise.resolve(false) },
    });
    const ended = new AbortController();
    let unpacker = new Unpacker<Job>();
    let current = Promise.resolve();
    consumer.on(consumer.events.GROUP_JOIN, () => ([this.ready, unpacker] = [true, new Unpacker()]));
    const consume = async (): Promise<void> => {
      const crashed = new Promise<Error>((resolve) =>
        consumer.on(consumer.events.CRASH, ({ payload }) => resolve(payload.error)),
      );
      await consumer.connect();
      await consumer.subscribe({ topics: [jobs], fromBeginning: true });
      await consumer.run({
        autoCommit: false,
        eachMessage: async (payload) => {
          const { topic, partition, message } = payload;
          const job = message.value && this.unpack(unpacker, message.value);
          if (!job) return;
          const beating = setInterval(() => void payload.heartbeat().catch(() => {}), heartbeatMs);
          await (current = perform(job, ended.signal).finally(() => clearInterval(beating)));
          await consumer.commitOffsets([{ topic, partition, offset: String(Number(message.offset) + 1) }]);
        },
      });
      throw await crashed;
    };
    try {
      await untilAborted(signal, consume());
    } finally {
      this.ready = false;
      ended.abort();
      await current.catch(() => {});
      await client.close(consumer.disconnect());
    }
  }

  private unpack(unpacker: Unpacker<Job>, part: Buffer): Job | undefined {
    try {
      return unpacker.add(part)?.value;
    } catch (error) {
      this.logger.warn(
        { error: messageOf(error) },
        "A record in the topic of jobs cannot be read, and is passed over.",
      );
      return undefined;
    }
  }
}
