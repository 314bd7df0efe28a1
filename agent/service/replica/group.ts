import type { StateFollower } from "../../../connectors/kafka/replicas/state-follower.js";
import type { ReplicaSettings } from "../../../connectors/kafka/replicas/settings.js";
import type { KafkaSettings } from "../../../connectors/kafka/settings.js";
import type { Standby } from "../../../connectors/sqlite/standby.js";
import { InputError } from "../../../src/errors.js";
import type { Config } from "../../config/schema.js";
import type { Shared } from "../shared.js";

export interface GroupSettings {
  readonly kafka: KafkaSettings;
  readonly replicas: ReplicaSettings;
}

/** What the parts of one replica share. */
export interface Member extends GroupSettings {
  readonly shared: Shared;
  readonly standby: Standby;
  readonly follower: StateFollower;
  /** Where the others reach it. */
  readonly url: string;
}

export function groupSettingsOf({ kafka, replicas }: Config): GroupSettings {
  if (kafka === undefined)
    throw new InputError("Replicas share their work through Kafka. Set kafka.brokers and kafka.topics.");
  if (replicas === undefined) throw new InputError('This needs a group of replicas. Set "replicas: {}" in the config.');
  return { kafka, replicas };
}
