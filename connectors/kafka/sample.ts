// A look at a topic's latest messages. It joins no group and commits nothing, so no consumer is disturbed.
import kafkajs, { type Cluster } from "kafkajs";
import { InputError, messageOf } from "../../src/errors.js";
import { silentLogger } from "../../src/logger.js";
import type { Message } from "../../src/pipeline/source.js";
import { suggest } from "../../src/suggest.js";
import { KafkaClient } from "./client.js";
import { settingsFault } from "./diagnosis.js";
import { edgeOffsets, requireGroupAccess, track } from "./lookups.js";
import { fetchRaw } from "./raw-fetch.js";
import type { KafkaSettings } from "./settings.js";
import { slices } from "./slices.js";
import { within } from "./waiting.js";
import type { FetchedPartition } from "./wire/fetch-response.js";

const PATIENCE_MS = 30_000;
const FETCH_BYTES = 1024 * 1024;
const MOST_SAMPLE_BYTES = 64 * 1024 * 1024;

export interface TopicSample {
  readonly topic: string;
  readonly partitions: number;
  readonly messages: readonly Message[];
}

export class TopicSampler {
  private readonly client: KafkaClient;
  /** Set while the consumer is being created. */
  private cluster!: Cluster;
  private fetched?: FetchedPartition;

  constructor(private readonly settings: KafkaSettings) {
    this.client = new KafkaClient(settings, silentLogger);
    // The consumer never runs. An assigner is the one place where kafkajs shows its cluster.
    this.client.kafka.consumer({
      groupId: settings.group,
      allowAutoTopicCreation: false,
      readUncommitted: false,
      partitionAssigners: [
        (context) => {
          this.cluster = context.cluster;
          return kafkajs.PartitionAssigners.roundRobin(context);
        },
      ],
    });
    fetchRaw(this.cluster, { fetched: (_topic, data) => (this.fetched = data), failed: () => {} });
  }

  connect(): Promise<void> {
    return this.explained(async () => {
      await this.cluster.connect();
      await this.cluster.refreshMetadata();
    });
  }

  requireGroupAccess(): Promise<void> {
    return this.explained(() => requireGroupAccess(this.cluster, this.settings.group));
  }

  /** Up to about `count` of the latest messages, shared out among the partitions. One call at a time. */
  sample(topic: string, count: number): Promise<TopicSample> {
    return this.explained(async () => {
      const ids = await track(this.cluster, topic);
      if (ids === undefined) throw await this.absent(topic);
      const starts = await edgeOffsets(this.cluster, topic, ids, "earliest");
      const spans = (await edgeOffsets(this.cluster, topic, ids, "latest"))
        .map(({ partition, offset: end }) => ({
          partition,
          start: starts.find((first) => first.partition === partition)?.offset ?? 0,
          end,
        }))
        .filter(({ start, end }) => start < end);
      const parts: Message[][] = [];
      for (const { partition, start, end } of spans) {
        const from = Math.max(start, end - Math.ceil(count / spans.length));
        parts.push(await this.read(topic, partition, from, end, MOST_SAMPLE_BYTES / spans.length));
      }
      return { topic, partitions: ids.length, messages: parts.flat() };
    });
  }

  close(): Promise<void> {
    return this.client.close(this.cluster.disconnect());
  }

  private async read(
    topic: string,
    partition: number,
    from: number,
    end: number,
    mostBytes: number,
  ): Promise<Message[]> {
    const [nodeId] = Object.keys(this.cluster.findLeaderForPartitions(topic, [partition]));
    const broker = await this.cluster.findBroker({ nodeId });
    const messages: Message[] = [];
    for (let bytes = 0, asked = -1; asked < from && from < end;) {
      asked = from;
      const partitions = [{ partition, fetchOffset: String(from), maxBytes: FETCH_BYTES }];
      await broker.fetch({ maxWaitTime: 100, maxBytes: FETCH_BYTES, topics: [{ topic, partitions }] });
      for (const slice of slices(this.fetched!, asked)) {
        for (const message of "messages" in slice ? slice.messages : []) {
          if (Number(message.offset) >= end) return messages;
          messages.push(message);
          if ((bytes += message.value?.length ?? 0) > mostBytes) return messages;
        }
        from = slice.nextOffset;
      }
    }
    return messages;
  }

  private async absent(topic: string): Promise<InputError> {
    const { topicMetadata } = await (await this.cluster.findControllerBroker()).metadata([]);
    const known = topicMetadata.map((one) => one.topic).filter((name) => !name.startsWith("__"));
    return new InputError(`There is no topic "${topic}". Create it, or correct kafka.topics. ${suggest(topic, known)}`);
  }

  private async explained<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await within(PATIENCE_MS, work());
    } catch (error) {
      throw (
        settingsFault(error, this.settings) ??
        new InputError(
          `Kafka at ${this.settings.brokers.join()} cannot be read (${messageOf(error).replace(/[\s:]+$/, "")}). ` +
            "Check kafka.brokers, that the brokers' advertised addresses can be reached from here, " +
            "and whether the listener needs kafka.tls or kafka.sasl.",
        )
      );
    }
  }
}
