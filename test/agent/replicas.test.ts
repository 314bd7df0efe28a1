// The oracle is one agent that reads the same topic and that nothing disturbs.
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from "vitest";
import { CHECK_NAMES } from "../../src/audit/policy.js";
import { modelBytes, put } from "../connectors/registries/support.js";
import { until } from "../support/agent.js";
import { makeEvents, START_MS } from "../support/events.js";
import { damageDeadLetters, steppingClock, withFullDisk } from "../support/faults.js";
import { exactPart, largestGaps, launch, mergerAmong, settled } from "../support/group.js";
import { startBroker } from "../support/kafka.js";
import { describeWith } from "../support/outside.js";
import { eventsOf } from "./triggers/support.js";

const [PARTITIONS, WINDOW_EVENTS, WINDOWS] = [3, 6000, 8];
const [HOUR_MS, YEAR_MS] = [3_600_000, 365 * 86_400_000];

describeWith(["java", "prlimit"], "replicas on a Kafka broker", () => {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-replicas-"));
  const reference = join(folder, "reference.jsonl");
  const started = [];
  let broker;
  const start = (topic, settings, options = {}) => {
    const kafka = { brokers: broker.brokers, topics: [topic], group: `${topic}-group`, sessionTimeoutMs: 3000 };
    const common = { reference, window: "1h", lateness: "10m", idleAfter: "5s" };
    started.push(launch(folder, { ...common, ...settings, kafka: { ...kafka, ...settings.kafka } }, options));
    return started.at(-1);
  };
  const produce = (topic, messages) =>
    broker.produce(
      topic,
      messages.map(([partition, message]) => ({ partition: partition % PARTITIONS, value: JSON.stringify(message) })),
    );

  beforeAll(async () => {
    writeFileSync(
      reference,
      makeEvents(3000, 9)
        .map((event) => JSON.stringify(event))
        .join("\n"),
    );
    broker = await startBroker();
  });
  afterEach(() => Promise.all(started.splice(0).map((agent) => agent.stop())));
  afterAll(async () => {
    await broker?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  test("kills, a freeze, an empty disk and a broker restart change no count, window or alert", async () => {
    const events = makeEvents((WINDOWS + 0.5) * WINDOW_EVENTS, 1, (event, index) => {
      event.time = START_MS + (index * HOUR_MS) / WINDOW_EVENTS;
      if (index >= 2 * WINDOW_EVENTS) event.features.idle += 1;
      if (index % 5000 === 7) event.score = "bad";
    });
    // Labels come on another partition than their predictions, and so does one of the two retries.
    const messages = events.flatMap((event, index) => [
      [index, event],
      ...(index % 100 === 0 ? [[index + 1, { id: event.id, label: Number(event.score > 0.5) }]] : []),
      ...(index % 9000 === 11 ? [[index, event]] : index === 30_012 ? [[index + 1, event]] : []),
    ]);
    const told = [];
    const hook = createServer(async (request, response) => {
      told.push(JSON.parse(Buffer.concat(await request.toArray()).toString()));
      response.end();
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void hook.close());
    await once(hook, "listening");
    await broker.createTopic("events", PARTITIONS);
    const settings = { replicas: {}, notify: { hook: { webhook: `http://127.0.0.1:${hook.address().port}` } } };
    const replicas = [start("events", settings), start("events", settings)];
    const other = (than) => replicas.find((replica) => replica !== than);
    const replace = (old, state) => (replicas[replicas.indexOf(old)] = start("events", settings, { state }));

    const faults = [
      async () => {
        const merger = await mergerAmong(replicas);
        await merger.stop();
        replace(merger, undefined);
      },
      async () => {
        const frozen = await mergerAmong(replicas);
        frozen.signal("SIGSTOP");
        await mergerAmong([other(frozen)]);
        await sleep(2500);
        frozen.signal("SIGCONT");
      },
      async () => {
        const leaving = await mergerAmong(replicas);
        expect(await leaving.stop("SIGTERM")).toBe(0);
        replace(leaving, leaving.state);
      },
      () => broker.restart(),
    ];
    const share = Math.ceil(messages.length / (faults.length + 1));
    for (let phase = 0; phase <= faults.length; phase++) {
      await produce("events", messages.slice(phase * share, (phase + 1) * share));
      await settled(replicas[phase % 2], "default", { read: phase * share + 1, windows: 0 });
      await faults[phase]?.();
    }

    const end = { read: messages.length, windows: WINDOWS };
    const alone = await settled(start("events", { kafka: { group: "alone" } }), "default", end);
    expect(alone.status.rejectedByReason).toEqual({ invalid: 11, duplicate: 7 });
    expect(alone.windows.map(({ performance }) => performance.labelled)).toEqual(Array(WINDOWS).fill(60));
    expect(alone.alerts).toMatchObject([{ kind: "drift", subjects: ["idle"], state: "firing" }]);
    for (const replica of replicas) {
      const together = await settled(replica, "default", end);
      expect(exactPart(together)).toEqual(exactPart(alone));
      const gaps = largestGaps(together, alone);
      expect(gaps.excirBeyondBounds).toBeLessThan(1e-9);
      expect(gaps.uniqueInformation).toBeLessThan(1e-6);
      // Twice the sketch's rank error of 0.5%, between quartiles that hold 50% of the ranks.
      expect(gaps.quantileInSpreads).toBeLessThan(0.04);
      await until("readiness", async () => (await replica.request("/readyz"))?.ok);
    }
    await until("the notification", () => told.length > 0);
    expect(new Set(told.map(({ id }) => id)).size).toBe(1);
    const topics = await broker.withAdmin((admin) => admin.listTopics());
    expect(topics.filter((topic) => topic.startsWith("alone"))).toEqual([]);
  }, 400_000);

  test("a full disk, damage and a clock step, in the merger or a reader, change no count, window or alert", async () => {
    const events = makeEvents(6500, 1, (event, index) => {
      event.time = START_MS + (index * HOUR_MS) / 1000;
      if (index >= 2000) event.features.idle += 1;
      if (index >= 2000 && index % 100 === 7) event.score = "bad";
    });
    let sent = 0;
    const send = () => produce("disks", [...events.entries()].slice(sent, (sent += 1000)));
    const untilCounted = (replica) => settled(replica, "default", { read: sent, windows: 0 });
    const untilReady = (replica) => until("readiness", async () => (await replica.request("/readyz"))?.ok);
    await broker.createTopic("disks", PARTITIONS);
    // No pause between two faults may close a window.
    const settings = { replicas: {}, idleAfter: "10m" };
    const enlist = () => start("disks", settings, { env: steppingClock(YEAR_MS, -YEAR_MS) });
    const first = enlist();
    await mergerAmong([first]);
    const second = enlist();
    await untilReady(second);

    // The seat goes to the oldest member, so after each fault of the merger it is the other's.
    for (const [full, other] of [
      [second, first],
      [first, second],
    ]) {
      expect(await full.isMerger()).toBe(full === first);
      await withFullDisk(full.pid, async () => {
        await send();
        await full.untilPrinted(/The disk is full/);
        await untilCounted(other);
        await until("a sign of life", async () => (await full.request("/healthz"))?.ok);
        expect((await full.request("/readyz")).status).toBe(503);
      });
      await untilReady(full);
      await mergerAmong([other]);
    }
    for (const [index, file] of ["merger.db", "replica.db"].entries()) {
      expect(await second.isMerger()).toBe(file === "merger.db");
      damageDeadLetters(join(second.state, file));
      await send();
      await second.untilPrinted(new RegExp(`${file} is damaged \\([^]*has resumed`));
      await untilCounted(second);
      await untilReady(second);
      expect(readdirSync(second.state).filter((name) => name.startsWith("damaged-"))).toHaveLength(index + 1);
    }
    for (let step = 0; step < 2; step++) {
      for (const replica of [first, second]) replica.signal("SIGUSR2");
      await send();
      await untilCounted(second);
    }
    await send();

    const end = { read: events.length, windows: 6 };
    const alone = await settled(start("disks", { idleAfter: "10m", kafka: { group: "apart" } }), "default", end);
    expect([alone.status.events.rejected, alone.alerts.length]).toEqual([45, 1]);
    for (const replica of [first, second]) {
      expect(exactPart(await settled(replica, "default", end))).toEqual(exactPart(alone));
      expect(replica.output()).toContain(`off by ${-YEAR_MS} ms`);
      await untilReady(replica);
    }
  }, 400_000);

  test("a lone agent's state becomes the group's, a gap is told, any replica takes writes, and a dead worker's job is redone", async () => {
    await broker.createTopic("loans", PARTITIONS);
    const model = (name) => put(join(folder, `${name}.onnx`), modelBytes(name));
    const checks = Object.fromEntries(
      CHECK_NAMES.map((name) => [name, name === "decisions-changed" ? "enforced" : "off"]),
    );
    const settings = {
      ...{ reference: undefined, window: 500, protected: [], baseline: model("1"), modelRoots: [folder] },
      ...{ audit: { device: "cpu", checks }, triggers: { ledgers: false } },
    };
    await produce("loans", [...eventsOf("1", 1000).entries()]);
    const alone = start("loans", settings);
    await settled(alone, "loan", { read: 1000, windows: 2 });
    await alone.stop("SIGTERM");
    // Partition 0 stood at 334. Of these 30 events, Kafka deletes the first 20 before anyone has read them.
    await produce(
      "loans",
      eventsOf("1", 30).map((event) => [0, event]),
    );
    const partitions = [{ partition: 0, offset: "354" }];
    await broker.withAdmin(async (admin) => {
      await admin.fetchTopicOffsets("loans");
      await admin.deleteTopicRecords({ topic: "loans", partitions });
    });

    const grouped = { ...settings, replicas: { audits: "workers" } };
    const first = start("loans", grouped, { state: alone.state });
    await mergerAmong([first]);
    const second = start("loans", grouped);
    const worker = start("loans", grouped, { command: "audit-worker" });
    await until("the second replica", async () => (await second.request("/readyz"))?.ok);
    const post = async (path, body) =>
      (await second.request(path, { method: "POST", body: JSON.stringify(body) })).json();
    expect(await post("/v1/events", eventsOf("1", 500))).toMatchObject({ accepted: 500 });
    expect([await first.isMerger(), await second.isMerger()]).toEqual([true, false]);

    expect(await post("/v1/reload", {})).toMatchObject({ reloaded: true });
    await second.untilPrinted(/Settings reloaded/);

    const { id } = await post("/v1/audits", { model: "loan", version: "2", uri: model("2") });
    await worker.untilPrinted(/Audit started/);
    await worker.stop();
    expect(worker.output()).not.toContain("Audit finished");
    const successor = start("loans", grouped, { command: "audit-worker" });
    const report = await until("the audit", async () => (await second.get(`/v1/audits/${id}`))?.report);
    expect(report.verdict).toBe("pass");
    await successor.untilPrinted(/Audit finished/);

    // What was answered for is in Kafka, not on the merger's disk.
    await first.stop();
    const { status, windows } = await settled(second, "loan", { read: 1510, windows: 3 });
    expect([status.events.accepted, windows.length]).toEqual([1510, 3]);
    expect(status.gaps).toMatchObject({
      lostMessages: 20,
      latest: [{ partition: "kafka:loans:0", cause: "retention", from: 334, to: 354 }],
    });
  }, 400_000);
});
