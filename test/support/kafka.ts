// A real Kafka broker for tests. Start one per file, in beforeAll, inside describeWith(["java"], ...).
import { setTimeout as sleep } from "node:timers/promises";
import kafkajs from "kafkajs";
import { freePort } from "../../scripts/free-port.js";
import { LocalBroker, type LocalBrokerOptions } from "../../scripts/kafka/local-broker.js";

/** Keeps each request under the broker's limit of 1 MB a batch. */
const REQUEST_BYTES = 900_000;

type TestMessage = { value: string | Buffer | null; key?: string | Buffer; partition?: number; timestamp?: string };

export async function startBroker(options: Partial<LocalBrokerOptions> = {}) {
  const node = new LocalBroker({ port: await freePort(), heapMegabytes: 384, ...options });
  await node.start().catch(async (error) => {
    await node.stop();
    throw error;
  });
  const brokers = [node.address];
  const kafka = new kafkajs.Kafka({
    brokers,
    logLevel: kafkajs.logLevel.NOTHING,
    connectionTimeout: 10_000,
    retry: { retries: 30, initialRetryTime: 50, maxRetryTime: 1000 },
  });

  // No connection outlives its call, so none goes stale over a restart or burns CPU beside a benchmark.
  async function using(client, use) {
    await client.connect();
    try {
      return await use(client);
    } finally {
      await client.disconnect();
    }
  }
  const withAdmin = <T>(use: (admin: kafkajs.Admin) => Promise<T>): Promise<T> => using(kafka.admin(), use);
  const withProducer = <T>(use: (producer: kafkajs.Producer) => Promise<T>, config = {}): Promise<T> =>
    using(kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner, ...config }), use);

  return {
    brokers,
    kafka,
    withAdmin,
    withProducer,
    createTopic: (topic: string, partitions = 1, config: Record<string, string> = {}) =>
      withAdmin(async (admin) => {
        const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
        const topics = [{ topic, numPartitions: partitions, configEntries }];
        await admin.createTopics({ topics, waitForLeaders: false });
        await untilServed(admin, topic);
      }),
    produce: (topic: string, messages: TestMessage[]) =>
      withProducer(async (producer) => {
        for (const request of inRequests(messages)) await producer.send({ topic, messages: request });
      }),
    /** Ends the broker as a crash would. `restart` brings it back on the same port with its data. */
    kill: () => node.kill(),
    restart: () => node.kill().then(() => node.start()),
    stop: () => node.stop(),
  };
}

export type TestBroker = Awaited<ReturnType<typeof startBroker>>;

/** The controller confirms a topic before the broker has opened its partitions. */
async function untilServed(admin, topic) {
  for (let attempt = 1; ; attempt++) {
    try {
      return await admin.fetchTopicOffsets(topic);
    } catch (error) {
      if (attempt === 100) throw error;
      await sleep(100);
    }
  }
}

function* inRequests(messages: TestMessage[]) {
  let request = [];
  let bytes = 0;
  for (const message of messages) {
    const size = Buffer.byteLength(message.value ?? "") + Buffer.byteLength(message.key ?? "") + 32;
    if (bytes + size > REQUEST_BYTES && request.length > 0) {
      yield request;
      [request, bytes] = [[], 0];
    }
    request.push(message);
    bytes += size;
  }
  if (request.length > 0) yield request;
}
