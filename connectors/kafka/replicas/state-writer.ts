import kafkajs, { type Producer } from "kafkajs";
import type { Logger } from "../../../src/logger.js";
import { KafkaClient } from "../client.js";
import type { KafkaSettings } from "../settings.js";
import { within } from "../waiting.js";
import { inRequests } from "./parcels.js";
import { recordsOf, type StateEntry } from "./state-records.js";
import { ownNames } from "./topics.js";

const STEP_LIMIT_MS = 20_000;
/** Long enough to copy a lone agent's whole state. A successor does not wait for it: it aborts the transaction. */
const TRANSACTION_LIMIT_MS = 600_000;

/** The state could not be written, or another replica has taken over. Either way this one's term is over. */
export class TermOver extends Error {}

/**
 * The merger's hold on the state topic. All mergers share one transactional id, so the first write of a new one
 * makes the broker refuse every later write of the one before, however long that was stalled.
 */
export class StateWriter {
  private readonly client: KafkaClient;
  private readonly producer: Producer;
  private readonly topic: string;
  private connected?: Promise<void>;
  splitKeys = new Map<string, number>();

  constructor(settings: KafkaSettings, logger: Logger) {
    const names = ownNames(settings);
    this.topic = names.state;
    // kafkajs warns of limited retries. Here a failure ends the term, and the next begins from what was committed.
    this.client = new KafkaClient(settings, { ...logger, debug: () => {}, warn: () => {} });
    this.producer = this.client.kafka.producer({
      transactionalId: names.mergerGroup,
      transactionTimeout: TRANSACTION_LIMIT_MS,
      idempotent: true,
      maxInFlightRequests: 1,
      allowAutoTopicCreation: false,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      retry: { retries: 12, initialRetryTime: 20, maxRetryTime: 500 },
    });
  }

  /** All of the entries or none. Calls must not overlap. */
  async write(entries: Iterable<StateEntry>): Promise<void> {
    const step = <Result>(work: Promise<Result>): Promise<Result> =>
      within(STEP_LIMIT_MS, work).catch((error: unknown) => {
        throw new TermOver("The state topic could not be written.", { cause: error });
      });
    await step((this.connected ??= this.producer.connect()));
    const transaction = await step(this.producer.transaction());
    for (const messages of inRequests(recordsOf(entries, this.splitKeys)))
      await step(transaction.send({ topic: this.topic, messages }));
    await step(transaction.commit());
  }

  close(): Promise<void> {
    return this.client.close(this.producer.disconnect());
  }
}
