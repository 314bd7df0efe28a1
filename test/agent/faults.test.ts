// A lone agent meets each fault while it reads from a real broker. docs/faults.md lists where the others are tested.
import { randomUUID } from "node:crypto";
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { backUp } from "../../connectors/sqlite/backup.js";
import { testKafkaDestination } from "../connectors/notify/kafka-topic-tests.js";
import { clientOf, configFile, runAgent } from "../connectors/notify/running-agent.js";
import { eventually, startHook } from "../connectors/notify/support.js";
import { startReceiver } from "../connectors/telemetry/support.js";
import { freePort } from "../../scripts/free-port.js";
import { plumbline, startAgentProcess, until } from "../support/agent.js";
import { startAlertmanager } from "../support/alertmanager.js";
import { makeEvents } from "../support/events.js";
import { damageDeadLetters, steppingClock, withFullDisk } from "../support/faults.js";
import { startBroker } from "../support/kafka.js";
import { describeWith } from "../support/outside.js";
import { scratchFolder } from "../support/scratch.js";
import { expectAsUndisturbed, streamOf, untilRead } from "../support/undisturbed.js";

const [MINUTE, YEAR] = [60_000, 365 * 86_400_000];
const EVENTS = streamOf(8000);
const WINDOWS = { window: 999, referenceEvents: 1998 };
const [HUNG, DOWN] = ["No answer within 1 s.", expect.stringContaining("ECONNREFUSED")];

const statusOf = ({ url }, path) =>
  fetch(url + path).then(
    ({ status }) => status,
    () => 0,
  );

describeWith(["java"], "with a Kafka broker", () => {
  let broker;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  /** A topic of its own, and the configuration of an agent that reads it. */
  async function place(more = WINDOWS) {
    const topic = randomUUID();
    await broker.createTopic(topic);
    const kafka = { brokers: broker.brokers, topics: [topic], group: topic, sessionTimeoutMs: 3000 };
    const [config, settings] = [configFile(), { ...more, kafka }];
    config.write(settings);
    const messageOf = (partition) => (event) => ({ partition, value: JSON.stringify(event) });
    return {
      ...{ topic, config, settings, state: join(config.folder, "state") },
      produce: (events, partition = 0) => broker.produce(topic, events.map(messageOf(partition))),
      start: (env = process.env) => startAgentProcess(["--config", config.file], { env }),
    };
  }

  test("kill -9 while consuming changes no count, window or alert", async () => {
    const [events, windows] = [streamOf(60_000), { window: 5994, referenceEvents: 5994 }];
    const { produce, start } = await place(windows);
    let agent = await start();
    // Each third is produced only once the last agent is dead, so that each kill finds work in progress.
    for (const third of [0, 1, 2]) {
      const first = 20_000 * third;
      const producing = produce(events.slice(first, first + 20_000));
      await untilRead(agent, first + 7000);
      await sleep(150 * third);
      await Promise.all([agent.kill("SIGKILL"), producing]);
      agent = await start();
    }
    await expectAsUndisturbed(agent, events, windows);
    await eventually(() => statusOf(agent, "/readyz")).toBe(200);
  }, 300_000);

  describeWith(["prlimit"], "and a limit on the size of files", () => {
    test("a full disk is waited out with nothing lost, and SIGTERM then saves all that was taken", async () => {
      const { produce, start, state, config, settings, topic } = await place();
      const agent = await start();
      const posted = makeEvents(1000, 1, (event) => (event.model = "posted"));
      const post = (part) => agent.postEvents(posted.slice(100 * part, 100 * part + 100)).catch(() => ({ status: 0 }));
      for (const part of [0, 1]) expect((await post(part)).status).toBe(200);
      await produce(EVENTS.slice(0, 2000));
      await untilRead(agent, 2200);

      await withFullDisk(agent.pid, async () => {
        await produce(EVENTS.slice(2000, 5000));
        expect([503, 0]).toContain((await post(2)).status);
        await agent.untilPrinted(/\.db cannot be written .*The disk is full/);
        await eventually(() => statusOf(agent, "/healthz")).toBe(200);
        expect(await statusOf(agent, "/readyz")).toBe(503);
        expect(await post(2)).toMatchObject({ status: 503, body: { error: expect.stringContaining("disk is full") } });
      });
      await eventually(() => statusOf(agent, "/readyz")).toBe(200);
      const copy = join(scratchFolder(), "copy");
      expect(await plumbline(["backup", copy, "--state", state])).toMatchObject({ code: 0, stderr: "" });
      expect(readdirSync(copy)).toEqual(["inbox.db", "state.db"]);

      await produce(EVENTS.slice(5000, 7000));
      await untilRead(agent, 5201);
      const posts = [2, 3, 4, 5, 6, 7, 8, 9].map(post);
      await Promise.race(posts);
      const { read } = (await agent.get("/v1/status")).events;
      expect(await agent.kill("SIGTERM")).toBe(0);
      const answered = (await Promise.all(posts)).filter(({ status }) => status === 200).length;
      expect(answered).toBeGreaterThan(0);
      const group = await broker.withAdmin((admin) => admin.describeGroups([topic]));
      expect(group.groups[0].members).toEqual([]);

      // Without the inbox and Kafka, only what the last commit saved can be counted.
      rmSync(join(state, "inbox.db"));
      const apart = await runAgent(WINDOWS, config);
      expect((await apart.get("/v1/status")).events.read).toBeGreaterThanOrEqual(read);
      await apart.stop();
      await produce(EVENTS.slice(7000));
      await expectAsUndisturbed(await runAgent(settings, config), EVENTS, WINDOWS, { accepted: 200 + 100 * answered });
    });
  });

  test.each(["a request", "an event"])("damage under a running agent, met by %s, is set aside", async (finder) => {
    const { produce, state, config, settings } = await place();
    const first = await runAgent(settings, config);
    await produce(EVENTS.slice(0, 3000));
    await untilRead(first, 3000);
    await first.stop();
    const agent = await runAgent(settings, config);
    damageDeadLetters(join(state, "state.db"));
    const copy = join(scratchFolder(), "copy");
    await expect(backUp(state, copy)).rejects.toThrow(/damaged|malformed/);
    expect(readdirSync(copy)).toEqual([]);

    if (finder === "a request") await agent.call("GET", "/v1/rejected").catch(() => {});
    else await produce(EVENTS.slice(3000));
    await until("a new start", () => agent.logs.some(({ msg }) => msg === "Monitoring has resumed."));
    if (finder === "a request") await produce(EVENTS.slice(3000));
    await expectAsUndisturbed(agent, EVENTS, WINDOWS);
    const { damaged } = await agent.get("/v1/status");
    expect(readdirSync(join(state, damaged[0]))).toContain("state.db");
    expect(await agent.metrics()).toContain("plumbline_damaged_databases 1");
    rmSync(join(state, damaged[0]), { recursive: true });
    expect((await agent.get("/v1/status")).damaged).toEqual([]);
  });

  test("a second agent on the folder, alone or a replica, is refused and disturbs nothing", async () => {
    const { produce, config, settings, topic } = await place();
    const agent = await runAgent(settings, config);
    await produce(EVENTS.slice(0, 3000));
    for (const more of [{}, { replicas: {} }])
      await expect(runAgent({ ...settings, ...more }, config)).rejects.toThrow("in use by another agent");
    await produce(EVENTS.slice(3000));
    await expectAsUndisturbed(agent, EVENTS, WINDOWS);
    expect(await broker.withAdmin((admin) => admin.listTopics())).not.toContain(`${topic}.state`);
  });

  describeWith(["alertmanager"], "and Alertmanager", () => {
    let pager;
    const startPager = async () => onTestFinished((pager = await startAlertmanager()).stop);

    test("destinations and a collector that hang, then are down, hold up no event and lose no alert", async () => {
      await startPager();
      const [hook, collector] = [await startHook(() => null), await startReceiver({ hangs: true })];
      const notify = { hook: { webhook: hook.url, timeout: "1s" }, pager: { alertmanager: pager.url, timeout: "1s" } };
      const { produce, start, config, settings } = await place({ ...WINDOWS, notify });
      const failures = async (agent) =>
        (await agent.get("/v1/notifications")).destinations.map(({ failure }) => failure?.cause);
      pager.freeze();
      const first = await start({
        ...process.env,
        OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${await freePort()}`,
        OTEL_EXPORTER_OTLP_TIMEOUT: "500",
        OTEL_METRIC_EXPORT_INTERVAL: "1000",
      });
      await produce(EVENTS.slice(0, 7000));
      await untilRead(first, 7000);
      await eventually(() => failures(first)).toEqual([HUNG, HUNG, DOWN]);
      await first.untilPrinted(/Some telemetry was not exported/);
      expect(await statusOf(first, "/readyz")).toBe(200);
      await first.kill("SIGKILL");

      await Promise.all([hook.close(), pager.kill()]);
      // Longer than the test may run, so only the program itself can end the wait.
      const hung = { OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: collector.url, OTEL_EXPORTER_OTLP_TIMEOUT: "600000" };
      const second = await start({ ...process.env, ...hung });
      await produce(EVENTS.slice(7000));
      await eventually(async () => (await failures(second)).slice(0, 2)).toEqual([DOWN, DOWN]);
      hook.answer = () => 200;
      await Promise.all([hook.reopen(), pager.restart()]);
      await eventually(hook.taken).toEqual([hook.requests[0].body]);
      await eventually(pager.alerts).toMatchObject([{ annotations: { notification_id: hook.taken()[0].id } }]);
      await eventually(() => collector.requests.length).toBeGreaterThan(0);

      config.write({ ...settings, silences: [{ model: "default", until: "2201-01-01", reason: "Known" }] });
      void second.kill("SIGHUP");
      await eventually(clientOf(second.url).firing).toMatchObject([{ silenced: true }]);
      expect(await second.kill("SIGTERM")).toBe(0);

      config.write(settings);
      const working = await startReceiver();
      const third = await start({ ...process.env, ...working.variables });
      await eventually(() => working.requests.map(({ body }) => body).join()).toContain(hook.taken()[0].id);
      await expectAsUndisturbed(third, EVENTS, WINDOWS);
      expect(hook.taken()).toHaveLength(1);
    });

    test("events dated years ahead, and a clock that steps a year each way, change no window and lose no alert", async () => {
      await startPager();
      const windows = { window: "1m", lateness: "1s", referenceEvents: 1998 };
      const events = streamOf(8500, { startMs: (Math.floor(Date.now() / MINUTE) - 10) * MINUTE, stepMs: 60 });
      const ahead = events.slice(0, 5).map((event) => ({ ...event, id: `${event.id}+`, time: event.time + 5 * YEAR }));
      const notify = { pager: { alertmanager: pager.url } };
      const { produce, start, topic } = await place({ ...windows, idleAfter: "10m", notify });
      const agent = await start(steppingClock(YEAR, -YEAR));
      const step = (ms) => (void agent.kill("SIGUSR2"), agent.untilPrinted(new RegExp(`off by ${ms} ms`)));

      await produce([...events.slice(0, 2500), ...ahead]);
      await untilRead(agent, 2505);
      await step(YEAR);
      // Long enough for the pipeline to look at the clock, with a window half full.
      await sleep(600);
      await produce([...ahead, ...events.slice(2500, 3500)]);
      await untilRead(agent, 3510);
      await step(-YEAR);
      await produce(events.slice(3500, 8400));
      await eventually(pager.alerts).toMatchObject([{ labels: { kind: "drift" } }]);
      // The Kafka client times its heartbeats, and its search for new partitions, by the wall clock.
      await broker.withAdmin((admin) => admin.createPartitions({ topicPartitions: [{ topic, count: 2 }] }));
      await produce(events.slice(8400), 1);
      await expectAsUndisturbed(agent, events, windows, { rejected: 10, open: true });
      expect((await agent.get("/v1/status")).rejectedByReason).toEqual({ invalid: 9, future: 10 });
      await eventually(() => statusOf(agent, "/readyz")).toBe(200);
    });
  });

  describe("as a destination", () => testKafkaDestination(() => broker));
});
