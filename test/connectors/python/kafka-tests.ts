// Run by test/connectors/formats/running-agent.test.ts, on its broker.
import { beforeAll, expect, test } from "vitest";
import { freePort } from "../../../scripts/free-port.js";
import { agentWithToken, FORKED_EVENTS, NONE, runnersOf, sourceClient } from "./support.js";

export function testPythonClient(brokerOf) {
  let broker, client;
  beforeAll(async () => void ([broker, client] = [brokerOf(), await sourceClient()]));
  const { scenario, succeeds } = runnersOf(() => client);

  test("forks and threads deliver each event once, and the agent reads them all", async () => {
    await broker.createTopic("events", 3);
    await succeeds("forks", { brokers: broker.brokers, topic: "events" });
    const ends = await broker.withAdmin((admin) => admin.fetchTopicOffsets("events"));
    expect(ends.reduce((total, { high }) => total + Number(high), 0)).toBe(FORKED_EVENTS);
    const { events } = await agentWithToken({
      kafka: { brokers: broker.brokers, topics: ["events"], group: "python" },
    });
    await expect.poll(events, { timeout: 90_000 }).toMatchObject({ accepted: FORKED_EVENTS, rejected: 0 });
  });

  test("a record that is too large is counted, and so is what a missing broker never took", async () => {
    await broker.createTopic("small");
    const kafka = { "message.max.bytes": 10_000 };
    const refused = scenario("refused", { brokers: broker.brokers, topic: "small", kafka });
    expect(await refused.stats()).toEqual({ ...NONE, sent: 2, rejected: 1 });
    const away = { brokers: `127.0.0.1:${await freePort()}`, topic: "small", close_timeout: 0.5 };
    const run = scenario("never_delivered", away);
    expect([await run.stats(), await run.ended()]).toEqual([{ ...NONE, abandoned: 4 }, 0]);
  });
}
