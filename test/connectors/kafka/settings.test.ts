import { expect, test } from "vitest";
import { kafkaSettingsSchema } from "../../../connectors/kafka/settings.js";

const least = { brokers: ["kafka-1:9092"], topics: ["predictions"] };
const user = { mechanism: "plain", username: "agent" };

test("brokers and topics are enough", () => {
  expect(kafkaSettingsSchema.parse(least)).toEqual({
    ...least,
    group: "plumbline",
    clientId: "plumbline",
    from: "earliest",
    sessionTimeoutMs: 6000,
  });
});

test.each([
  [{ brokers: ["kafka-1"] }, "brokers.0", "HOST:PORT"],
  [{ brokers: ["PLAINTEXT://kafka-1:9092"] }, "brokers.0", "HOST:PORT"],
  [{ brokers: ["kafka-1:70000"] }, "brokers.0", "HOST:PORT"],
  [{ brokers: undefined }, "brokers", "--brokers"],
  [{ topics: [] }, "topics", "at least one topic"],
  [{ topics: ["a b"] }, "topics.0", "letters, digits"],
  [{ from: "beginning" }, "from", "earliest or latest"],
  [{ tls: "yes" }, "tls", "Use true"],
  [{ tls: { cert: "agent.pem" } }, "tls", "both cert and key"],
  [{ sasl: user }, "sasl", "exactly one of"],
  [{ sasl: { ...user, password: "a", passwordEnv: "B" } }, "sasl", "exactly one of"],
  [{ sasl: { ...user, password: 1234 } }, "sasl.password", "in quotes"],
  [{ sasl: { ...user, mechanism: "gssapi", password: "a" } }, "sasl.mechanism", "scram-sha-512"],
  [{ sessionTimeoutMs: 6 }, "sessionTimeoutMs", "milliseconds"],
  [{ groupId: "a" }, "", "groupId"],
])("%j is refused with the fix", (change, path, fix) => {
  const [issue] = kafkaSettingsSchema.safeParse({ ...least, ...change }).error.issues;
  expect([issue.path.join("."), issue.message]).toEqual([path, expect.stringContaining(fix)]);
});
