// The topics and groups that a group of replicas keeps for itself.
import type { Admin, ITopicConfig } from "kafkajs";
import { InputError, messageOf } from "../../../src/errors.js";
import type { Logger } from "../../../src/logger.js";
import { KafkaClient } from "../client.js";
import { errorKinds } from "../diagnosis.js";
import { partitionName } from "../feed.js";
import type { KafkaSettings } from "../settings.js";
import type { ReplicaSettings } from "./settings.js";

const [MINUTE_MS, MB] = [60_000, 2 ** 20];
/** How long the state topic remembers a deletion. A copy of the state that is older cannot be brought up to date. */
export const DELETIONS_KEPT_MS = 24 * 60 * MINUTE_MS;
const JOB_PARTITIONS = 8;
const COMMON_CONFIG = {
  "segment.bytes": 64 * MB,
  "segment.ms": 10 * MINUTE_MS,
  // Dated by a replica whose clock is off, a record would be refused as too new, or deleted as too old.
  "message.timestamp.type": "LogAppendTime",
};

export interface OwnNames {
  readonly state: string;
  readonly deltas: string;
  readonly jobs: string;
  readonly mergerGroup: string;
  readonly workerGroup: string;
}

export function ownNames({ group }: KafkaSettings): OwnNames {
  if (!/^[\w.-]{1,200}$/.test(group))
    throw new InputError(
      "Replicas name their topics after kafka.group. Use letters, digits, dots, dashes and underscores.",
    );
  return {
    state: `${group}.state`,
    deltas: `${group}.deltas`,
    jobs: `${group}.audits`,
    mergerGroup: `${group}.merger`,
    workerGroup: `${group}.workers`,
  };
}

/** The topics of state and of deltas have one partition each. */
export const isOnlyPartition = (name: string): boolean => name.endsWith(":0");

function topicsFor(names: OwnNames, { audits }: ReplicaSettings): ITopicConfig[] {
  const topic = (name: string, numPartitions: number, config: Record<string, string | number>): ITopicConfig => ({
    topic: name,
    numPartitions,
    configEntries: Object.entries({ ...COMMON_CONFIG, ...config }).map(([key, value]) => ({
      name: key,
      value: String(value),
    })),
  });
  return [
    topic(names.state, 1, { "cleanup.policy": "compact", "delete.retention.ms": DELETIONS_KEPT_MS }),
    // A delta that is lost is only read again.
    topic(names.deltas, 1, {
      "cleanup.policy": "delete",
      "retention.ms": 30 * MINUTE_MS,
      "retention.bytes": 2048 * MB,
    }),
    ...(audits === "workers"
      ? [topic(names.jobs, JOB_PARTITIONS, { "cleanup.policy": "delete", "retention.ms": 24 * 60 * MINUTE_MS })]
      : []),
  ];
}

export async function withAdmin<Result>(
  settings: KafkaSettings,
  logger: Logger,
  use: (admin: Admin) => Promise<Result>,
): Promise<Result> {
  const client = new KafkaClient(settings, logger);
  const admin = client.kafka.admin();
  try {
    await admin.connect();
    return await use(admin);
  } finally {
    await client.close(admin.disconnect());
  }
}

/** Creates those that are absent. */
export async function ensureOwnTopics(admin: Admin, kafka: KafkaSettings, replicas: ReplicaSettings): Promise<void> {
  const names = ownNames(kafka);
  const { brokers } = await admin.describeCluster();
  const existing = new Set(await admin.listTopics());
  const replicationFactor = replicas.replicationFactor ?? Math.min(3, brokers.length);
  for (const topic of topicsFor(names, replicas).filter((wanted) => !existing.has(wanted.topic))) {
    await admin
      .createTopics({ topics: [{ ...topic, replicationFactor }], waitForLeaders: false })
      .catch((error: Error & { errors?: Error[] }) => {
        const cause = error.errors?.[0] ?? error;
        if (!/AUTHORIZATION_FAILED|INVALID_(REPLICATION|CONFIG)|POLICY_VIOLATION/.test(errorKinds(cause))) throw error;
        throw new InputError(
          `The topic "${topic.topic}" cannot be created: ${messageOf(cause)}. Create it as docs/replicas.md says.`,
        );
      });
  }
  await requireFit(admin, names);
}

/** A broker that creates topics on demand may have made one with its own defaults, under which state would expire. */
async function requireFit(admin: Admin, { state, deltas }: OwnNames): Promise<void> {
  const TOPIC = 2;
  const { topics } = await admin.fetchTopicMetadata({ topics: [state, deltas] });
  const split = topics.find(({ partitions }) => partitions.length !== 1);
  if (split)
    throw new InputError(`The topic "${split.name}" must have one partition. Delete it, or change kafka.group.`);
  const { resources } = await admin.describeConfigs({
    includeSynonyms: false,
    resources: [{ type: TOPIC, name: state, configNames: ["cleanup.policy"] }],
  });
  if (resources[0].configEntries[0].configValue !== "compact")
    throw new InputError(`The topic "${state}" would lose the state in time. Set its cleanup.policy to compact.`);
}

/** The names of all partitions of those of the topics that exist. */
export async function partitionsOf(admin: Admin, topics: readonly string[]): Promise<string[]> {
  const existing = (await admin.listTopics()).filter((topic) => topics.includes(topic));
  if (existing.length === 0) return [];
  const metadata = await admin.fetchTopicMetadata({ topics: existing });
  return metadata.topics.flatMap(({ name, partitions }) =>
    partitions.map(({ partitionId }) => partitionName(name, partitionId)),
  );
}
