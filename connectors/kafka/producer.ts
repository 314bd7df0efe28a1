import kafkajs, { type Producer } from "kafkajs";
import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { KafkaClient } from "./client.js";
import { errorKinds, settingsFault } from "./diagnosis.js";
import type { KafkaSettings } from "./settings.js";
import { within } from "./waiting.js";

const SEND_LIMIT_MS = 10_000;
const ALL_REPLICAS = -1;

interface Link {
  readonly client: KafkaClient;
  readonly producer: Producer;
  readonly connected: Promise<void>;
}

/** Writes to existing topics. It connects on the first send, and afresh after a failed one. */
export class KafkaPublisher {
  private link?: Link;
  private closed = false;

  constructor(
    private readonly settings: KafkaSettings,
    private readonly logger: Logger,
  ) {}

  /** Resolves once every in-sync replica has the messages. After a rejection they may or may not have been written. */
  async send(topic: string, messages: { key: string; value: string | Buffer }[]): Promise<void> {
    if (this.closed) throw new Error("The Kafka publisher is closed.");
    if (messages.length === 0) return;
    const link = (this.link ??= this.connect());
    try {
      const sent = link.connected.then(() => link.producer.send({ topic, messages, acks: ALL_REPLICAS }));
      await within(SEND_LIMIT_MS, sent);
    } catch (error) {
      if (this.link === link) this.link = undefined;
      await link.client.close(Promise.resolve());
      const absent = errorKinds(error).includes("UNKNOWN_TOPIC_OR_PARTITION");
      const cause = absent ? "it does not exist, so create it" : messageOf(error);
      throw (
        settingsFault(error, this.settings) ??
        new Error(`Could not write to the Kafka topic "${topic}": ${cause}.`, { cause: error })
      );
    }
  }

  async close(): Promise<void> {
    const { link } = this;
    this.closed = true;
    this.link = undefined;
    await link?.client.close(link.producer.disconnect());
  }

  private connect(): Link {
    const client = new KafkaClient(this.settings, this.logger);
    const producer = client.kafka.producer({
      allowAutoTopicCreation: false,
      // It places keys as Java producers do. Naming it also stops kafkajs from warning that it is the default.
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    return { client, producer, connected: producer.connect() };
  }
}
