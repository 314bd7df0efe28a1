import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { DeadLetterTable } from "../sqlite/dead-letter-table.js";
import { KafkaPublisher } from "./producer.js";
import type { KafkaSettings } from "./settings.js";
import { untilAborted } from "./waiting.js";

const POLL_MS = 250;
const RETRY_MS = 2000;
const REPEAT_WARNING_MS = 60_000;
const MOST_LETTERS = 500;
/** Half of what a broker takes in one batch by default. */
const MOST_BYTES = 512 * 1024;

/** Writes committed dead letters to a topic, in order and at least once. Monitoring never waits for it. */
export class DeadLetterFeed {
  private readonly topic: string;
  private warnedAt = -Infinity;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly table: DeadLetterTable,
    private readonly logger: Logger,
  ) {
    this.topic = settings.deadLetterTopic ?? "";
    if (settings.topics.includes(this.topic)) {
      throw new InputError(
        "kafka.deadLetterTopic is among kafka.topics, so each letter would make another. Give it its own topic.",
      );
    }
    table.holdUnsent();
  }

  async run(signal: AbortSignal): Promise<void> {
    const publisher = new KafkaPublisher(this.settings, this.logger);
    while (!signal.aborted) {
      const waitMs = await this.sendSome(publisher, signal);
      await sleep(waitMs, undefined, { signal }).catch(() => {});
    }
    await publisher.close().catch(() => {});
  }

  /** Returns how long to wait before the next round. */
  private async sendSome(publisher: KafkaPublisher, signal: AbortSignal): Promise<number> {
    const { letters, lost } = this.table.unsent(MOST_LETTERS);
    if (letters.length === 0) return POLL_MS;
    const messages: { key: string; value: string }[] = [];
    for (let bytes = 0; bytes < MOST_BYTES && messages.length < letters.length;) {
      const { place, ...letter } = letters[messages.length];
      const value = JSON.stringify({ format: 1, sequence: place, ...letter });
      messages.push({ key: letter.partition, value });
      bytes += Buffer.byteLength(value);
    }
    let sent = false;
    const sending = publisher.send(this.topic, messages).then(
      () => void (sent = true),
      (error: unknown) => this.warn(error),
    );
    await untilAborted(signal, sending);
    if (!sent) return RETRY_MS;
    if (lost > 0) this.logger.warn({ lost }, "Dead letters were dropped before they could be written to their topic.");
    this.table.markSent(letters[messages.length - 1].place);
    return 0;
  }

  private warn(error: unknown): void {
    if (performance.now() - this.warnedAt < REPEAT_WARNING_MS) return;
    this.warnedAt = performance.now();
    this.logger.warn(
      { error: messageOf(error) },
      "Dead letters cannot be written to their topic. They are kept, and tried again.",
    );
  }
}
