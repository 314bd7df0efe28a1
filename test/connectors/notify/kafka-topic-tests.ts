// Run by test/agent/faults.test.ts, on its running().
import { expect, onTestFinished, test } from "vitest";
import { kafkaSettingsSchema } from "../../../connectors/kafka/settings.js";
import { Refused } from "../../../connectors/notify/notifier.js";
import { conformsAsNotifier } from "./conformance.js";
import { alertOf, eventually, never, notificationOf, open, startOutbox } from "./support.js";

export function testKafkaDestination(running) {
  let topics = 0;

  async function readAll(topic) {
    const ends = await running().withAdmin((admin) => admin.fetchTopicOffsets(topic));
    const messages = [];
    const consumer = running().kafka.consumer({ groupId: `reader-${topic}`, maxWaitTimeInMs: 100 });
    try {
      await consumer.subscribe({ topic, fromBeginning: true });
      await consumer.run({
        eachMessage: async ({ partition, message }) =>
          void messages.push({ partition, key: String(message.key), ...JSON.parse(message.value) }),
      });
      await eventually(() => messages.length).toBe(ends.reduce((total, { high }) => total + Number(high), 0));
    } finally {
      await consumer.disconnect();
    }
    return messages;
  }

  conformsAsNotifier({
    async working() {
      const topic = `alerts-${topics++}`;
      await running().createTopic(topic);
      const held = async () => (await readAll(topic)).map(({ id }) => id);
      return { settings: { kafka: { topic, brokers: running().brokers } }, held };
    },
    at: (address) => ({
      settings: {
        kafka: { topic: "alerts", brokers: [address], sasl: { mechanism: "plain", username: "me", password: "hush" } },
      },
    }),
  });

  test("changes wait for the topic to exist, then arrive in order under the alert's id", async () => {
    const kafka = kafkaSettingsSchema.parse({ brokers: running().brokers, topics: ["events"] });
    const agent = await startOutbox({ bus: { kafka: { topic: "late" } } }, { around: { kafka } });
    for (const change of ["fired", "widened", "resolved"]) agent.change(change, alertOf("a", { subjects: [change] }));
    await eventually(() => agent.status().failure?.cause).toContain("create it");
    await running().createTopic("late", 3);
    await eventually(() => agent.status().sent).toBe(3);
    const messages = await readAll("late");
    const { partition } = messages[0];
    expect(messages).toMatchObject(
      ["fired", "widened", "resolved"].map((change) => ({ format: 1, key: "a", change, partition })),
    );
  });

  test("a message that the topic will never take is a refusal", async () => {
    await running().createTopic("narrow", 1, { "max.message.bytes": "100" });
    const [{ notifier }] = await open({ bus: { kafka: { topic: "narrow", brokers: running().brokers } } });
    onTestFinished(() => notifier.close());
    await expect(notifier.send(notificationOf(alertOf("a")), never)).rejects.toBeInstanceOf(Refused);
  });

  test("alerts may not go to a topic that the agent reads", async () => {
    const kafka = kafkaSettingsSchema.parse({ brokers: ["127.0.0.1:1"], topics: ["events"] });
    await expect(open({ bus: { kafka: { topic: "events" } } }, { kafka })).rejects.toThrow("one of their own");
  });
}
