import { randomUUID } from "node:crypto";
import { onTestFinished, vi } from "vitest";
import { kafkaSettingsSchema } from "../../../connectors/kafka/settings.js";
import { KafkaSource } from "../../../connectors/kafka/source.js";

export const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });

export const numbered = (start, end) => Array.from({ length: end - start }, (_, i) => String(start + i));

export const messagesOf = (values, partition = 0) => values.map((value) => ({ value, partition }));

/** Keeps all that it is given. Handing the same one to a second source is a restart with the same state. */
export class RecordingSink {
  offsets = new Map();
  durable = this.offsets;
  backlogs = new Map();
  /** Every call, in order. */
  calls = [];
  messages = [];
  rejections = [];
  beforePush = async () => {};

  constructor(offsets = {}) {
    for (const [partition, offset] of Object.entries(offsets)) this.offsets.set(partition, offset);
  }

  get values() {
    return this.messages.map(({ value }) => value?.toString() ?? null);
  }

  async push(batch) {
    this.calls.push({ pushed: batch.partition, backlogs: new Map(this.backlogs) });
    await this.beforePush(batch);
    for (const message of batch.messages ?? []) this.messages.push({ ...message, partition: batch.partition });
    this.rejections.push(...(batch.decoded?.rejections ?? []));
    this.offsets.set(batch.partition, batch.nextOffset);
    return { accepted: batch.messages?.length ?? 0, rejections: [] };
  }

  nextOffset(partition) {
    return this.offsets.get(partition);
  }

  durableOffset(partition) {
    return this.durable.get(partition);
  }

  setBacklog(partition, backlog) {
    this.calls.push({ partition, backlog, offset: this.offsets.get(partition) });
    this.backlogs.set(partition, backlog);
  }
}

export function recordingLogger() {
  const lines = [];
  const at = (level) => (fields, message) => lines.push({ level, message, ...fields });
  const warnings = () => lines.filter(({ level }) => level === "warn" || level === "error");
  return { lines, warnings, debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** Runs a source until `stop` or the end of the test. */
export function consume(settings, sink = new RecordingSink()) {
  const logger = recordingLogger();
  const source = new KafkaSource(kafkaSettingsSchema.parse({ group: randomUUID(), ...settings }), logger);
  const abort = new AbortController();
  const done = source.run(sink, abort.signal);
  const settled = done.catch(() => {});
  onTestFinished(() => (abort.abort(), settled));
  const caughtUp = (count = 0) =>
    Promise.race([
      done,
      until(() => source.ready && sink.messages.length >= count && [...sink.backlogs.values()].every((n) => n === 0)),
    ]);
  return { source, sink, logger, done, caughtUp, stop: () => (abort.abort(), done) };
}
