// What is sent to the merger on the topic of deltas, and to audit workers on theirs.
import type { AuditReport } from "../../../src/audit/report.js";
import type { Logger } from "../../../src/logger.js";
import type { Delta } from "../../../src/replicas/protocol.js";
import type { KafkaPublisher } from "../producer.js";
import { pack } from "./parcels.js";

/** `refusal` is the message of an InputError. */
export type JobResult = { readonly id: string } & ({ readonly report: AuditReport } | { readonly refusal: string });

export type ToMerger = { readonly deltas: readonly Delta[] } | { readonly result: JobResult };

/** Sends a value of any size. Its parts share `key`, and so a partition. */
export async function post(publisher: KafkaPublisher, topic: string, key: string, value: unknown): Promise<void> {
  for (const part of pack(value)) await publisher.send(topic, [{ key, value: part }]);
}

/** For sources of the group's own topics, whose comings and goings are not the user's concern. */
export function inBackground(logger: Logger): Logger {
  const debug: Logger["debug"] = (fields, message) => logger.debug(fields, message);
  return { debug, info: debug, warn: debug, error: (fields, message) => logger.error(fields, message) };
}
