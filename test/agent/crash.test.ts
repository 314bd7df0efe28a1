// The oracle is a replay of the same events, which nothing interrupts.
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startAgentProcess, until } from "../support/agent.js";
import { makeEvents, replayEvents, START_MS } from "../support/events.js";
import { startBroker } from "../support/kafka.js";
import { describeWith } from "../support/outside.js";
import { scratchFolder } from "../support/scratch.js";

const streamOf = (count) =>
  makeEvents(count, 1, (event, index) => {
    event.time = START_MS + index;
    if (index >= count / 2) event.features.idle += 1;
  }).map((event, index) => (index % 1000 === 7 ? { ...event, score: "bad" } : event));

async function expectAsUndisturbed(agent, events, window) {
  const undisturbed = await replayEvents(events, { window });
  await until("every event", async () => (await agent.get("/v1/status")).events.read >= events.length);
  expect((await agent.get("/v1/status")).events).toEqual(undisturbed.events);
  expect((await agent.get("/v1/models/default/windows")).windows).toEqual(
    JSON.parse(JSON.stringify(undisturbed.windows)),
  );
  expect((await agent.get("/v1/alerts")).alerts).toMatchObject(undisturbed.alerts);
  expect(undisturbed.alerts).toHaveLength(1);
}

test("events that HTTP has answered for survive kill -9, and count once", async () => {
  const events = streamOf(12_000);
  const args = ["--state", scratchFolder(), "--window", "2997"];
  let agent = await startAgentProcess(args);
  for (let start = 0; start < events.length; start += 500) {
    expect((await agent.postEvents(events.slice(start, start + 500))).status).toBe(200);
    if (![500, 4000, 8500].includes(start)) continue;
    await agent.kill("SIGKILL");
    agent = await startAgentProcess(args);
    expect((await agent.get("/v1/status")).events.read).toBe(start + 500);
  }
  await expectAsUndisturbed(agent, events, 2997);
});

describeWith(["java"], "with a Kafka broker", () => {
  let broker;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  test("kill -9 while consuming changes no count, window or alert", async () => {
    const events = streamOf(60_000);
    await broker.createTopic("events");
    const args = ["--brokers", broker.brokers[0], "--topic", "events", "--state", scratchFolder(), "--window", "5994"];
    let agent = await startAgentProcess(args);
    // Each third is produced only once the last agent is dead, so that each kill finds work in progress.
    for (const third of [0, 1, 2]) {
      const first = 20_000 * third;
      const producing = broker.produce(
        "events",
        events.slice(first, first + 20_000).map((event) => ({ value: JSON.stringify(event) })),
      );
      await until("progress", async () => (await agent.get("/v1/status")).events.read > first + 7000);
      await sleep(150 * third);
      await Promise.all([agent.kill("SIGKILL"), producing]);
      agent = await startAgentProcess(args);
    }
    await expectAsUndisturbed(agent, events, 5994);
    expect((await fetch(`${agent.url}/readyz`)).status).toBe(200);
  }, 300_000);
});
