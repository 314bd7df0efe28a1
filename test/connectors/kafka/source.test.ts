import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { KafkaPublisher } from "../../../connectors/kafka/producer.js";
import { kafkaSettingsSchema } from "../../../connectors/kafka/settings.js";
import { Pipeline } from "../../../src/pipeline/pipeline.js";
import { NotYet } from "../../../src/pipeline/source.js";
import { startBroker } from "../../support/kafka.js";
import { liveEngine } from "../../support/live-engine.js";
import { scratchFolder } from "../../support/scratch.js";
import { describeWith } from "../../support/outside.js";
import { consume, messagesOf, numbered, recordingLogger, RecordingSink, until } from "./harness.js";

describeWith(["java"], "Kafka offsets, backlog and outages", () => {
  let broker;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  const read = (topic, settings = {}, sink = undefined) =>
    consume({ brokers: broker.brokers, topics: [topic], ...settings }, sink);
  const write = (topic, start, end, partition = 0) =>
    broker.produce(topic, messagesOf(numbered(start, end), partition));
  const fill = (topic, count, partitions = 1) =>
    broker.createTopic(topic, partitions).then(() => write(topic, 0, count));
  const committed = async (groupId, topic) =>
    (await broker.withAdmin((admin) => admin.fetchOffsets({ groupId, topics: [topic] })))[0].partitions[0].offset;
  const topicNames = () => broker.withAdmin((admin) => admin.listTopics());
  const deleteTopic = async (topic) => {
    await broker.withAdmin((admin) => admin.deleteTopics({ topics: [topic] }));
    await until(async () => !(await topicNames()).includes(topic));
  };
  const publisher = (logger = recordingLogger()) => {
    const made = new KafkaPublisher(kafkaSettingsSchema.parse({ brokers: broker.brokers, topics: ["any"] }), logger);
    onTestFinished(() => made.close());
    return made;
  };

  test("a backlog of many fetches arrives once and in order, and never looks caught up early", async () => {
    const values = numbered(0, 12_000).map((text) => text.padEnd(520));
    await broker.createTopic("deep", 3);
    await broker.produce("deep", [...messagesOf(values, 0), ...messagesOf(["lone"], 1)]);
    const { sink, caughtUp } = read("deep");
    await caughtUp(12_001);

    expect(sink.values.filter((value) => value !== "lone")).toEqual(values);
    const atFirstPush = Object.fromEntries(sink.calls.find(({ pushed }) => pushed).backlogs);
    expect(atFirstPush).toEqual({ "kafka:deep:0": 12_000, "kafka:deep:1": 1, "kafka:deep:2": 0 });
    const reports = sink.calls.filter(({ partition, backlog }) => partition === "kafka:deep:0" && backlog < Infinity);
    expect(reports.length).toBeGreaterThan(4);
    for (const { backlog, offset = 0 } of reports) expect(backlog).toBe(12_000 - offset);
  });

  test("the state decides where to resume, and the group is told only what is durable", async () => {
    await fill("resume", 10);
    const lagging = new RecordingSink();
    lagging.durable = new Map([["kafka:resume:0", "6"]]);
    const first = read("resume", { group: "resume" }, lagging);
    await first.caughtUp(10);
    await first.stop();
    expect(await committed("resume", "resume")).toBe("6");

    for (const start of [3, 8, undefined]) {
      const state = new RecordingSink(start && { "kafka:resume:0": String(start) });
      state.durable = new Map();
      const run = read("resume", { group: "resume", from: start ? "latest" : "earliest" }, state);
      await run.caughtUp();
      await run.stop();
      expect(state.values).toEqual(numbered(start ?? 0, 10));
    }
  });

  test("from: latest is saved at once, so what arrives while the agent is down is not skipped", async () => {
    await fill("latest", 5, 2);
    const first = read("latest", { from: "latest" });
    await first.caughtUp();
    await until(() => first.sink.offsets.size === 2);
    await first.stop();
    await write("latest", 5, 7, 0);
    await write("latest", 7, 9, 1);
    await read("latest", { from: "latest" }, first.sink).caughtUp(4);
    expect(first.sink.values.sort()).toEqual(numbered(5, 9));
  });

  test("offsets lost to retention are reported as a gap", async () => {
    await fill("gap", 10);
    await broker.withAdmin(async (admin) => {
      await admin.fetchTopicOffsets("gap"); // Loads the metadata that the next call takes for granted.
      await admin.deleteTopicRecords({ topic: "gap", partitions: [{ partition: 0, offset: "7" }] });
    });
    const behind = read("gap", { from: "latest" }, new RecordingSink({ "kafka:gap:0": "2" }));
    const fresh = read("gap");
    await Promise.all([behind.caughtUp(3), fresh.caughtUp(3)]);
    expect([behind.sink.values, fresh.sink.values]).toEqual([numbered(7, 10), numbered(7, 10)]);
    expect(behind.logger.warnings()).toMatchObject([{ partition: "kafka:gap:0", lost: 5, resumedAt: 7 }]);
    expect(fresh.logger.warnings()).toEqual([]);
  });

  test("a recreated topic is read from its beginning, whether the agent was stopped or running", async () => {
    await fill("again", 3);
    const { sink, logger, caughtUp } = read("again", {}, new RecordingSink({ "kafka:again:0": "50" }));
    await caughtUp(3);
    await deleteTopic("again");
    await until(() => logger.warnings().some(({ topics }) => topics));
    await fill("again", 8);
    await caughtUp(11);
    expect(sink.values).toEqual([...numbered(0, 3), ...numbered(0, 8)]);
    const resets = logger.warnings().filter(({ message }) => message.includes("recreated"));
    expect(resets.map(({ expected }) => expected)).toEqual([50, 3]);
  });

  test("the state counts each gap once, and knows a topic that was recreated and outgrew its offset unseen", async () => {
    const path = join(scratchFolder(), "state.db");
    /** One run of an agent, until it has read `count` messages in its life. */
    async function runUntil(count) {
      const { engine, store } = liveEngine({}, { path });
      const pipeline = new Pipeline(engine);
      const { stop, source } = read("reborn", {}, pipeline);
      await until(() => source.ready && engine.progress.counts().read >= count);
      await stop();
      await pipeline.stop();
      const latest = store.deadLetters(100).map(({ payload }) => payload);
      store.close();
      return { gaps: engine.progress.gaps, latest };
    }
    await fill("reborn", 3);
    await runUntil(3);
    await deleteTopic("reborn");
    await broker.createTopic("reborn");
    await write("reborn", 100, 108);
    expect((await runUntil(8)).latest).toEqual([...numbered(0, 3), ...numbered(100, 108)]);

    await write("reborn", 108, 115);
    await broker.withAdmin(async (admin) => {
      await admin.fetchTopicOffsets("reborn");
      await admin.deleteTopicRecords({ topic: "reborn", partitions: [{ partition: 0, offset: "13" }] });
    });
    await runUntil(13);
    const { gaps, latest } = await runUntil(13);
    expect(latest.slice(11)).toEqual(["113", "114"]);
    expect(gaps).toMatchObject({
      byCause: { recreated: 1, retention: 1 },
      lostMessages: 5,
      latest: [
        { partition: "kafka:reborn:0", cause: "recreated", from: 3, to: 0 },
        { partition: "kafka:reborn:0", cause: "retention", from: 8, to: 13 },
      ],
    });
  });

  test.each([
    ["never returns", (held) => held],
    ["can decode nothing", () => Promise.reject(new NotYet())],
  ])("a source whose sink %s is not ready, until it moves again", async (name, refuse) => {
    const topic = name.replaceAll(" ", "-");
    await fill(topic, 1);
    const sink = new RecordingSink();
    let release;
    const held = new Promise((resolve) => (release = resolve));
    sink.beforePush = () => refuse(held);
    const { source, caughtUp } = read(topic, {}, sink);
    await until(() => sink.calls.some(({ pushed }) => pushed));
    expect(source.ready).toBe(true);

    const now = performance.now.bind(performance);
    const later = vi.spyOn(performance, "now").mockImplementation(() => now() + 31_000);
    onTestFinished(() => later.mockRestore());
    // Fetches that bring the same messages again are no progress.
    const tries = sink.calls.length;
    await until(() => name === "never returns" || sink.calls.length > tries);
    expect(source.ready).toBe(false);
    sink.beforePush = async () => {};
    release();
    await caughtUp(1);
  });

  test("an absent topic is awaited, not created, holds no other up, and is then read whole", async () => {
    await broker.createTopic("present");
    const { sink, logger, caughtUp } = read("", { topics: ["absent", "present"], from: "latest" });
    await caughtUp();
    expect(logger.warnings()).toMatchObject([{ topics: ["absent"] }]);
    expect(await topicNames()).not.toContain("absent");
    await fill("absent", 4);
    await caughtUp(4);
    expect(sink.values).toEqual(numbered(0, 4));
  });

  test("a partition added to a topic is read whole, even with from: latest", async () => {
    await broker.createTopic("growing");
    const { sink, caughtUp } = read("growing", { from: "latest" });
    await caughtUp();
    await broker.withAdmin((admin) => admin.createPartitions({ topicPartitions: [{ topic: "growing", count: 2 }] }));
    // The broker lists a new partition a moment before it serves it, and refuses to give its offsets meanwhile.
    const offsets = () => broker.withAdmin((admin) => admin.fetchTopicOffsets("growing")).catch(() => []);
    await until(async () => (await offsets())[1]);
    await write("growing", 0, 3, 1);
    await caughtUp(3);
    expect(sink.values).toEqual(numbered(0, 3));
  });

  test("a push that outlasts the session timeout holds the source back and costs no rebalance", async () => {
    await fill("slow", 1);
    const sink = new RecordingSink();
    let release;
    sink.beforePush = () => new Promise((resolve) => (release = resolve));
    const { logger, caughtUp } = read("slow", { group: "slow", sessionTimeoutMs: 2000 }, sink);
    await until(() => release);
    await write("slow", 1, 2);
    await new Promise((resolve) => setTimeout(resolve, 3000));
    const { groups } = await broker.withAdmin((admin) => admin.describeGroups(["slow"]));
    expect(groups[0].members).toHaveLength(1);
    expect(sink.calls.filter(({ pushed }) => pushed)).toHaveLength(1);
    sink.beforePush = async () => {};
    release();
    await caughtUp(2);
    expect(sink.values).toEqual(["0", "1"]);
    expect(logger.lines.filter(({ partitions }) => partitions)).toHaveLength(1);
  });

  test("a revoked partition has no backlog, and resumes from the state when it comes back", async () => {
    await fill("shared", 3, 2);
    await write("shared", 3, 6, 1);
    const first = read("shared", { group: "shared" });
    await first.caughtUp(6);
    const second = read("shared", { group: "shared" });
    await second.caughtUp(3);
    await first.caughtUp();
    const moved = Number(second.sink.messages[0].partition.at(-1));
    await write("shared", 6, 9, moved);
    await second.caughtUp(6);
    expect(first.sink.messages).toHaveLength(6);
    expect(first.sink.backlogs.get(`kafka:shared:${moved}`)).toBe(0);
    await second.stop();
    await first.caughtUp(9);
    expect(first.sink.values.sort()).toEqual(numbered(0, 9));
  });

  test("a failing sink ends the run with its own error, and gets nothing more", async () => {
    await fill("fatal", 3, 2);
    await write("fatal", 3, 6, 1);
    const sink = new RecordingSink();
    const failure = new Error("disk full");
    sink.beforePush = () => Promise.reject(failure);
    const { done, source } = read("fatal", {}, sink);
    await expect(done).rejects.toBe(failure);
    expect(sink.calls.filter(({ pushed }) => pushed)).toHaveLength(1);
    expect(source.ready).toBe(false);
  });

  test("abort ends a run whose sink is stuck", async () => {
    await fill("stuck", 1);
    const sink = new RecordingSink();
    sink.beforePush = () => new Promise(() => {});
    const { stop } = read("stuck", {}, sink);
    await until(() => sink.calls.some(({ pushed }) => pushed));
    await expect(stop()).resolves.toBeUndefined();
  });

  test("the publisher keeps a key on one partition, creates no topic, and refuses work once closed", async () => {
    await broker.createTopic("alerts", 4);
    const logger = recordingLogger();
    const alerts = publisher(logger);
    await expect(alerts.send("typo", [{ key: "k", value: "v" }])).rejects.toThrow(/"typo": it does not exist/);
    await Promise.all(numbered(0, 4).map((value) => alerts.send("alerts", [{ key: "drift", value }])));
    await alerts.close();
    await expect(alerts.send("alerts", [{ key: "k", value: "v" }])).rejects.toThrow(/closed/);

    const { sink, caughtUp } = read("alerts");
    await caughtUp(4);
    expect(sink.values.sort()).toEqual(numbered(0, 4));
    expect(sink.offsets.size).toBe(1);
    expect(await topicNames()).not.toContain("typo");
    expect(logger.warnings()).toEqual([]);
  });

  test("a broker crash is waited out by a running source, a starting one and the publisher", async () => {
    await fill("outage", 5);
    const running = read("outage", { sessionTimeoutMs: 2000 });
    const alerts = publisher();
    await alerts.send("outage", [{ key: "k", value: "5" }]);
    await running.caughtUp(6);

    await broker.kill();
    const starting = read("outage");
    await until(() => running.logger.warnings().length > 0 && starting.logger.warnings().length > 0);
    for (const { source, sink } of [running, starting]) {
      expect([source.ready, sink.backlogs.get("kafka:outage:0")]).toEqual([false, Infinity]);
    }
    await expect(alerts.send("outage", [{ key: "k", value: "lost" }])).rejects.toThrow(/Could not write/);

    await broker.restart();
    await Promise.all([running.caughtUp(6), starting.caughtUp(6)]);
    await alerts.send("outage", [{ key: "k", value: "6" }]);
    for (const { sink, logger, caughtUp } of [running, starting]) {
      await caughtUp(7);
      expect(sink.values).toEqual(numbered(0, 7));
      expect(logger.warnings()).toHaveLength(1);
    }
  });
});
