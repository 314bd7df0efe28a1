// Every way in that needs a real broker, on one: init and check, the wire formats, the Python client, and the main job.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startAgent } from "../../../agent/service/agent.js";
import { testEndToEnd } from "../../agent/end-to-end-tests.js";
import { testInitAndCheck } from "../../agent/setup/topic-tests.js";
import { until } from "../../support/agent.js";
import { configOf } from "../../support/events.js";
import { startBroker } from "../../support/kafka.js";
import { describeWith } from "../../support/outside.js";
import { scratchFolder } from "../../support/scratch.js";
import { consume, recordingLogger } from "../kafka/harness.js";
import { testPythonClient } from "../python/kafka-tests.js";
import { FIXTURES, standInRegistry, unpacked } from "./support.js";

const [INPUTS, OUTPUTS] = ["inputs", "outputs"].map((side) => `seldon.bank.model.loan.${side}`);

describeWith(["java"], "with a broker", () => {
  let broker;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  describe("init and check", () => testInitAndCheck(() => broker));
  describeWith(["python"], "the Python client", () => testPythonClient(() => broker));
  describeWith(["python", "data", "prometheus"], "from Kafka to Prometheus", () => testEndToEnd(() => broker));

  test("an agent pairs across routes, partitions and a restart, outlasts its registry, and feeds its dead-letter topic", async () => {
    await Promise.all([broker.createTopic("logs", 3), broker.createTopic(INPUTS), broker.createTopic(OUTPUTS)]);
    const registry = await standInRegistry();
    const config = configOf({
      listen: "127.0.0.1:0",
      state: scratchFolder(),
      window: 1000,
      kafka: { brokers: broker.brokers, topics: ["logs", INPUTS, OUTPUTS], deadLetterTopic: "dead" },
      input: { registry: { url: registry.url } },
    });
    async function start() {
      const abort = new AbortController();
      const { url, stopped } = await startAgent(config, recordingLogger(), abort.signal);
      const stop = () => (abort.abort(), stopped);
      onTestFinished(stop);
      const status = async () => (await fetch(`${url}/v1/status`)).json();
      const post = async (fixture) => {
        const { value, headers } = unpacked(fixture);
        const texts = Object.entries(headers).map(([name, text]) => [name, String(text)]);
        return (await fetch(`${url}/v1/events`, { method: "POST", body: value, headers: texts })).status;
      };
      const statusOnce = (holds) => until("a status", () => status().then((body) => holds(body) && body));
      return { stop, post, statusOnce };
    }
    const { kserve, seldon, confluent } = FIXTURES;
    const on = (partition, fixture) => ({ ...unpacked(fixture), partition });

    registry.state.fault = 503;
    const first = await start();
    await broker.produce("logs", [
      on(0, confluent.messages["avro header"]),
      on(0, confluent.messages["protobuf prefix"]),
    ]);
    await until("the registry to be asked", () => registry.state.asked.length > 0);
    await broker.produce("logs", [on(1, kserve.v2.kafkaBinary[0]), { value: "not JSON", partition: 2 }]);
    await broker.produce(OUTPUTS, [unpacked(seldon.raw[1])]);
    expect(await first.post(kserve["v2 binary"].httpBinary[0])).toBe(200);
    expect(await first.post(kserve["v1 lists"].httpStructured[1])).toBe(200);
    const held = await first.statusOnce(({ pairs, events }) => pairs.waiting === 4 && events.rejected === 1);
    expect(held).toMatchObject({ events: { accepted: 0 }, lag: { "kafka:logs:0": 2 } });
    await first.stop();

    // Its absence so far has cost no letter.
    await broker.createTopic("dead");
    const second = await start();
    await broker.produce("logs", [on(2, kserve.v2.kafkaStructured[1]), on(2, kserve["v1 lists"].kafkaBinary[0])]);
    await broker.produce(INPUTS, [unpacked(seldon.raw[0])]);
    for (const repeat of [0, 1]) expect(await second.post(kserve["v2 binary"].httpBinary[1]), `${repeat}`).toBe(200);
    await second.statusOnce(({ pairs }) => pairs.paired === 4);
    registry.state.fault = null;
    expect(await second.statusOnce(({ events }) => events.accepted >= 14)).toMatchObject({
      events: { read: 15, accepted: 14, rejected: 1 },
      pairs: { paired: 4, duplicates: 1, waiting: 0, unpairedRequests: 0, unpairedResponses: 0 },
    });
    const dead = consume({ brokers: broker.brokers, topics: ["dead"] });
    await dead.caughtUp(1);
    expect(dead.sink.values.map((value) => JSON.parse(value))).toMatchObject([
      { format: 1, sequence: 1, partition: "kafka:logs:2", position: 0, reason: "malformed", payload: "not JSON" },
    ]);
  });
});
