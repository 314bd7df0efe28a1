// Makes one kafkajs consumer hand over each fetch undecoded. Its own decoder inflates a whole fetch at once, stalls for
// ever on a batch that it cannot read or that compaction emptied, lets some aborted records through, and says nothing
// of empty partitions. This reaches into kafkajs 2.2.4, and changes only the given cluster's connections.
import type { Batch, Cluster } from "kafkajs";
import { InputError } from "../../src/errors.js";
import { FETCH_VERSION, type FetchedPartition, OFFSET_OUT_OF_RANGE, readFetchResponse } from "./wire/fetch-response.js";

/** kafkajs drops messages from before the offset it asked for, so an envelope claims to lie after any. */
const ENVELOPE_OFFSET = String(Number.MAX_SAFE_INTEGER);

interface Exchange {
  readonly request: { readonly apiName: string; readonly apiVersion: number };
  readonly response: { readonly decode: (payload: Buffer) => unknown };
}

interface ConnectionPool {
  send: (exchange: Exchange) => Promise<unknown>;
}

interface ClusterInternals {
  readonly connectionPoolBuilder: { build: (destination?: unknown) => Promise<ConnectionPool> };
}

export interface FetchObserver {
  /** Called for every partition of a response before any of them is delivered. */
  fetched(topic: string, data: FetchedPartition): void;
  failed(): void;
}

/** After this, `eachBatch` gets every partition of every fetch, even an empty one, for {@link openEnvelope}. */
export function fetchRaw(cluster: Cluster, observer: FetchObserver): void {
  const builder = (cluster as unknown as ClusterInternals).connectionPoolBuilder;
  const build = builder.build.bind(builder);
  const decode = (payload: Buffer): unknown => inEnvelopes(payload, observer);
  builder.build = async (destination) => {
    const pool = await build(destination);
    const send = pool.send.bind(pool);
    pool.send = async (exchange) => {
      if (exchange.request.apiName !== "Fetch") return send(exchange);
      try {
        if (exchange.request.apiVersion !== FETCH_VERSION) {
          throw new InputError(`The broker lacks version ${FETCH_VERSION} of Fetch. Use Kafka 2.3 or later.`);
        }
        return await send({ ...exchange, response: { ...exchange.response, decode } });
      } catch (error) {
        observer.failed();
        throw error;
      }
    };
    return pool;
  };
}

export function openEnvelope(batch: Batch): { data: FetchedPartition; askedOffset: number } {
  const { messages, fetchedOffset } = batch as unknown as {
    messages: [{ data: FetchedPartition }];
    fetchedOffset: string;
  };
  return { data: messages[0].data, askedOffset: Number(fetchedOffset) };
}

/** The shape of kafkajs's own decoded response, with one message for each partition. */
function inEnvelopes(payload: Buffer, observer: FetchObserver): unknown {
  const { throttleMs, topics } = readFetchResponse(payload);
  for (const { topic, partitions } of topics) for (const data of partitions) observer.fetched(topic, data);
  const responses = topics.map(({ topic, partitions }) => ({
    topicName: topic,
    partitions: partitions.map((data) => ({
      partition: data.partition,
      // kafkajs would answer this one by moving the group's offset, and never tell us.
      errorCode: data.errorCode === OFFSET_OUT_OF_RANGE ? 0 : data.errorCode,
      highWatermark: String(data.highWatermark),
      messages: [{ offset: ENVELOPE_OFFSET, data }],
    })),
  }));
  return { clientSideThrottleTime: throttleMs, responses };
}
