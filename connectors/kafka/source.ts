import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { Sink, Source } from "../../src/pipeline/source.js";
import { settingsFault } from "./diagnosis.js";
import { Feed } from "./feed.js";
import { Session, type SessionEvents } from "./session.js";
import type { KafkaSettings } from "./settings.js";
import { untilAborted } from "./waiting.js";

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;
const REPEAT_WARNING_MS = 60_000;

const UNREACHABLE = "Kafka cannot be read. Retrying; if this lasts, check kafka.brokers, kafka.tls and kafka.sasl.";
const ABSENT = "Waiting for Kafka topics that do not exist. Create them, or correct kafka.topics.";

/** Reads topics as a member of a consumer group, from the offsets in the sink's state, through any outage. */
export class KafkaSource implements Source {
  private session?: Session;
  private readonly warnedAt = new Map<string, number>();

  constructor(
    private readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {}

  /** Whether the agent is in its group, each of its partitions answered the last fetch, and it is not stalled. */
  get ready(): boolean {
    return this.session?.ready ?? false;
  }

  /** Rejects with the sink's error, or with an InputError when the settings prove wrong before anything was read. */
  async run(sink: Sink, signal: AbortSignal): Promise<void> {
    const { brokers, topics } = this.settings;
    const feed = new Feed(sink, this.logger);
    let settingsProven = false;
    let retryMs = FIRST_RETRY_MS;
    const events: SessionEvents = {
      consuming: () => {
        settingsProven = true;
        retryMs = FIRST_RETRY_MS;
        if (this.warnedAt.delete(UNREACHABLE)) this.logger.info({ brokers }, "Kafka can be read now.");
      },
      waitingFor: (absent) => this.warnSparingly({ topics: absent }, ABSENT),
    };

    feed.expect(topics);
    while (!signal.aborted) {
      try {
        this.session = new Session(this.settings, feed, this.logger, events);
        await this.session.run(signal);
      } catch (error) {
        if (feed.sinkFailed) return feed.lastPush;
        const fault = settingsFault(error, this.settings);
        if (fault && !settingsProven) throw fault;
        this.warnSparingly({ brokers, error: messageOf(fault ?? error) }, UNREACHABLE);
      }
      // The next session must see the offsets of a push that outlasted this one.
      await untilAborted(signal, feed.lastPush);
      await sleep(retryMs, undefined, { signal }).catch(() => {});
      retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
    }
    if (feed.sinkFailed) return feed.lastPush;
  }

  private warnSparingly(fields: Record<string, unknown>, message: string): void {
    const now = performance.now();
    if (now - (this.warnedAt.get(message) ?? -Infinity) < REPEAT_WARNING_MS) return;
    this.warnedAt.set(message, now);
    this.logger.warn(fields, message);
  }
}
