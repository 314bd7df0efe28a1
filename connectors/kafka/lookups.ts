// Questions for the brokers. None creates a topic, because the consumer's cluster is set not to.
import type { Cluster } from "kafkajs";
import { errorKinds } from "./diagnosis.js";
import { METADATA, readTopicId, topicIdRequest } from "./wire/topic-id.js";

const GROUP_COORDINATOR = 0;

async function found(lookUp: Promise<unknown>): Promise<boolean> {
  try {
    await lookUp;
    return true;
  } catch (error) {
    if (errorKinds(error).includes("UNKNOWN_TOPIC_OR_PARTITION")) return false;
    throw error;
  }
}

/** Adds the topic to those whose metadata the cluster keeps, and returns its partitions; undefined if it is absent. */
export async function track(cluster: Cluster, topic: string): Promise<number[] | undefined> {
  if (!(await found(cluster.addTargetTopic(topic)))) return undefined;
  return cluster.findTopicPartitionMetadata(topic).map(({ partitionId }) => partitionId);
}

/** Unlike {@link track}, it leaves a running consumer's metadata alone. */
export async function exists(cluster: Cluster, topic: string): Promise<boolean> {
  return found((await cluster.findControllerBroker()).metadata([topic]));
}

interface BrokerInternals {
  readonly versions: Partial<Record<number, { minVersion: number; maxVersion: number }>>;
  readonly connectionPool: { send(exchange: object): Promise<{ id: string | undefined }> };
}

/** What tells a topic from an earlier one of the same name. Undefined if it is absent, or the broker too old to say. */
export async function topicId(cluster: Cluster, topic: string): Promise<string | undefined> {
  const { versions, connectionPool } = (await cluster.findControllerBroker()) as unknown as BrokerInternals;
  const { minVersion = 0, maxVersion = 0 } = versions[METADATA.apiKey] ?? {};
  if (METADATA.apiVersion < minVersion || METADATA.apiVersion > maxVersion) return undefined;
  const bytes = topicIdRequest(topic);
  const { id } = await connectionPool.send({
    // These two fields are all that kafkajs reads of its own encoder.
    request: { ...METADATA, encode: () => ({ buf: bytes, buffer: bytes }) },
    response: { decode: (payload: Buffer) => ({ id: readTopicId(payload) }), parse: (decoded: unknown) => decoded },
  });
  return id;
}

/** The first offset of each partition, or the one after its last committed record. */
export async function edgeOffsets(
  cluster: Cluster,
  topic: string,
  ids: readonly number[],
  edge: "earliest" | "latest",
): Promise<{ partition: number; offset: number }[]> {
  const partitions = ids.map((partition) => ({ partition }));
  const [answer] = await cluster.fetchTopicsOffset([{ topic, partitions, fromBeginning: edge === "earliest" }]);
  return answer.partitions.map(({ partition, offset }) => ({ partition, offset: Number(offset) }));
}

/** Throws if the group is closed to this user, which kafkajs would report as a coordinator that cannot be found. */
export async function requireGroupAccess(cluster: Cluster, groupId: string): Promise<void> {
  const broker = (await cluster.findControllerBroker()) as unknown as {
    findGroupCoordinator(request: { groupId: string; coordinatorType: number }): Promise<unknown>;
  };
  await broker.findGroupCoordinator({ groupId, coordinatorType: GROUP_COORDINATOR }).catch((error: unknown) => {
    if (errorKinds(error).includes("GROUP_AUTHORIZATION_FAILED")) throw error;
  });
}
