// Run by test/connectors/formats/running-agent.test.ts, on its broker.
import { beforeAll, expect, test } from "vitest";
import { LOAN_MODELS } from "../../../agent/demo/loan-simulator.js";
import { APPLICANTS, check, init, setUp } from "./support.js";

/** Before any test that makes a consumer group. */
export function testInitAndCheck(brokerOf) {
  let broker;
  beforeAll(async () => {
    broker = brokerOf();
    await Promise.all([broker.createTopic("loans", 3), broker.createTopic("quiet")]);
    const messages = APPLICANTS.map((input, i) => ({
      partition: i % 2,
      value: i === 599 ? "torn" : JSON.stringify({ request_id: `r${i}`, input, probability: i / 600 }),
    }));
    await broker.produce("loans", messages);
  });

  test("init samples a topic, check accepts what it wrote, and neither leaves a trace on the broker", async () => {
    const { rows, out, load } = await init(undefined, ["--brokers", broker.brokers.join(), "--topic", "loans"]);
    expect([rows, load().input.fields]).toEqual([599, { id: "request_id", features: "input", score: "probability" }]);
    const { code, found } = await check(out, ["--baseline", LOAN_MODELS[1], "--topic", "loans,quiet,loan"]);
    expect(code).toBe(2);
    for (const line of [
      /pass broker/,
      /warn topic: loans \(3 partitions\) holds JSON records. 1 of the 600 sampled are rejected/,
      /warn topic: quiet is empty/,
      /fail topic: There is no topic "loan".*Did you mean "loans"/,
      /pass model: .*scored 599 of 599/,
    ]) {
      expect(found).toMatch(line);
    }
    await broker.withAdmin(async (admin) => {
      expect((await admin.listGroups()).groups).toEqual([]);
      expect(await admin.listTopics()).not.toContain("loan");
    });
  });

  test("a topic that the settings cannot read fails", async () => {
    const { found } = await check(setUp(`kafka: { brokers: ["${broker.brokers}"], topics: [loans] }`));
    expect(found).toMatch(/fail topic: .*input.fields/);
  });
}
