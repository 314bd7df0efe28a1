import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import kafkajs from "kafkajs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { recordBatches } from "../../../connectors/kafka/wire/record-batch.js";
import { kafkaClassPath } from "../../../scripts/kafka/fetch.js";
import { startBroker } from "../../support/kafka.js";
import { describeWith } from "../../support/outside.js";
import { consume, messagesOf, numbered, RecordingSink, until } from "./harness.js";

const PRODUCER = fileURLToPath(new URL("../../fixtures/kafka/Produce.java", import.meta.url));
const CODECS = ["none", "gzip", "snappy", "lz4", "zstd"];

describeWith(["java"], "Kafka record batches", () => {
  let broker;
  let folder;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "plumbline-"));
    const properties = {
      "log.dirs": folder,
      "message.max.bytes": 8 * 2 ** 20,
      "log.retention.ms": -1,
      "log.roll.ms": 1e15,
      "log.cleaner.backoff.ms": 100,
    };
    broker = await startBroker({ properties });
    const java = ["-Xmx600m", "-XX:TieredStopAtLevel=1", "-cp", await kafkaClassPath(), PRODUCER, broker.brokers[0]];
    await promisify(execFile)("java", java);
  });
  afterAll(async () => {
    await broker?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  const segmentOf = (topic) => join(folder, `${topic}-0`, "00000000000000000000.log");
  async function readAll(topic, start = undefined) {
    const sink = new RecordingSink(start && { [`kafka:${topic}:0`]: String(start) });
    await consume({ brokers: broker.brokers, topics: [topic] }, sink).caughtUp();
    return sink;
  }

  test.each(CODECS)("small and large %s batches from the Java producer, entered part-way", async (codec) => {
    expect(readFileSync(segmentOf(`java-${codec}`))[22] & 7).toBe(CODECS.indexOf(codec));
    const written = Array.from({ length: 4000 }, (_, offset) => {
      const i = offset % 2000;
      const value = i === 7 ? null : `event ${i}${" é".repeat(i % 200)}`;
      return [offset, 1_700_000_000_000 + (i % 2 === 0 ? i : -i) * 10_000_000, value];
    });
    const { messages } = await readAll(`java-${codec}`, 3);
    const seen = messages.map(({ offset, timestamp, value }) => [offset, timestamp, value?.toString() ?? null]);
    expect(seen).toEqual(written.slice(3));
  });

  test.each(CODECS.slice(1))("a %s batch over the limit is rejected, and reading goes on", async (codec) => {
    const { values, rejections } = await readAll(`oversized-${codec}`);
    expect(values).toEqual(["before", "after"]);
    expect(rejections).toMatchObject([{ reason: "oversized", position: 1, detail: expect.stringContaining("64 MiB") }]);
  });

  test.each([
    ["records", ["a", "b", "c"], (batch) => batch.fill(0xff, 71, 80)],
    ["last offset", ["a"], (batch) => batch.writeInt32BE(1000, 23)],
  ])("a batch with its %s damaged on the broker's disk becomes one rejection a record", async (_, lost, damage) => {
    const topic = `damaged-${lost.length}`;
    // With every batch in its index, the broker finds the next one without trusting the damaged header.
    await broker.createTopic(topic, 1, { "index.interval.bytes": "0" });
    await broker.withProducer(async (producer) => {
      for (const values of [["before"], lost, ["after"]]) {
        await producer.send({ topic, messages: messagesOf(values), compression: kafkajs.CompressionTypes.GZIP });
      }
    });
    const segment = readFileSync(segmentOf(topic));
    damage(segment.subarray(12 + segment.readInt32BE(8)));
    writeFileSync(segmentOf(topic), segment, { flag: "r+" });

    const { values, rejections } = await readAll(topic);
    expect(values).toEqual(["before", "after"]);
    expect(rejections).toMatchObject(lost.map((_, i) => ({ reason: "malformed", position: 1 + i })));
  });

  test.each([
    [0, ["kept 0", "kept 1", "kept 2"]],
    [3, ["kept 1", "kept 2"]],
    [4, ["kept 1", "kept 2"]],
    [11, []],
  ])("from offset %i, only committed transactions are read and the backlog ends at 0", async (start, kept) => {
    await until(
      async () => (await broker.withAdmin((admin) => admin.fetchTopicOffsets("transactions")))[0].high === "13",
    );
    const sink = await readAll("transactions", start);
    expect(sink.values).toEqual(kept);
    expect(sink.nextOffset("kafka:transactions:0")).toBe("13");
  });

  test("records behind an open transaction count as backlog until it ends", async () => {
    await broker.createTopic("open");
    const config = { transactionalId: "open", idempotent: true, maxInFlightRequests: 1 };
    await broker.withProducer(async (producer) => {
      const transaction = await producer.transaction();
      await transaction.send({ topic: "open", messages: messagesOf(["undecided"]) });
      await broker.produce("open", messagesOf(["plain"]));
      const { source, sink, caughtUp } = consume({ brokers: broker.brokers, topics: ["open"] });
      await until(() => source.ready);
      expect([sink.backlogs.get("kafka:open:0"), sink.values]).toEqual([2, []]);
      await transaction.abort();
      await caughtUp(1);
      expect(sink.values).toEqual(["plain"]);
    }, config);
  });

  test("a batch that compaction emptied is passed over", async () => {
    const config = { "cleanup.policy": "compact", "segment.ms": "1", "min.cleanable.dirty.ratio": "0" };
    await broker.createTopic("compacted", 1, config);
    const send = (value, seconds) => (producer) =>
      producer.send({ topic: "compacted", messages: [{ key: "k", value, timestamp: String(seconds * 1000) }] });
    // The cleaner keeps an idempotent producer's last header, even with no record left under it.
    await broker.withProducer(send("replaced", Math.floor(Date.now() / 1000)), { idempotent: true });
    for (const i of [1, 2]) await broker.withProducer(send(`kept ${i}`, Math.floor(Date.now() / 1000) + 2 * i));
    const firstCount = () => recordBatches(readFileSync(segmentOf("compacted"))).next().value?.count;
    await until(() =>
      Promise.resolve()
        .then(firstCount)
        .then(
          (count) => count === 0,
          () => false,
        ),
    );
    expect((await readAll("compacted")).values).toEqual(["kept 1", "kept 2"]);
  });

  test("the broker's time is used on a topic that stamps on arrival", async () => {
    await broker.createTopic("stamped", 1, { "message.timestamp.type": "LogAppendTime" });
    await broker.produce(
      "stamped",
      numbered(1, 3).map((value) => ({ value, timestamp: value })),
    );
    const [first, second] = (await readAll("stamped")).messages;
    expect(first.timestamp).toBeGreaterThan(1_700_000_000_000);
    expect(second.timestamp).toBe(first.timestamp);
  });
});
