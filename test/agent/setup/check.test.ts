import { afterAll, beforeAll, expect, test } from "vitest";
import { LOAN_MODELS, LoanSimulator } from "../../../agent/demo/loan-simulator.js";
import { freePort } from "../../../scripts/free-port.js";
import { startBroker } from "../../support/kafka.js";
import { describeWith } from "../../support/outside.js";
import { scratchFolder } from "../../support/scratch.js";
import { check, init, written } from "./support.js";

const APPLICANTS = new LoanSimulator(3).next(600).map(({ features }) => features);

function setUp(yaml, rows = APPLICANTS) {
  const folder = scratchFolder();
  written(folder, "rows.json", JSON.stringify(rows));
  return written(folder, "plumbline.yaml", `state: state\n${yaml}`);
}

test("a sound set-up passes, with its model run on its rows", async () => {
  const { code, verdict, found } = await check(setUp(`reference: rows.json\nbaseline: ${LOAN_MODELS[1]}`));
  expect([code, verdict]).toEqual([0, "pass"]);
  for (const line of [
    /pass reference: .*600 rows of 8 features/,
    /pass model: .*scored 600 of 600/,
    /pass device: .*cpu/,
  ]) {
    expect(found).toMatch(line);
  }
});

test.each([
  ["windw: 5m", /^fail config: .*:2: windw is not a setting. Did you mean "window"\?$/],
  ["notify: { team: { webhook: { env: PLUMBLINE_TEST_UNSET } } }", /fail config: .*not set/],
  ["listen: 0.0.0.0:0", /fail config: .*access.token/],
  ["reference: row.json", /fail reference: .*no such file[^]*pass device/],
  ["data: rows.json\ncolumns: { label: housng }", /fail data: .*Did you mean "housing"/],
  ["reference: rows.json\naudit: { immutable: [incme] }", /fail columns: audit names "incme".*Did you mean "income"/],
  ["reference: rows.json\nbaseline: rows.json", /fail model: .*ONNX/],
  [`reference: rows.json\nbaseline: ${LOAN_MODELS[1]}\ncolumns: { ignore: [income] }`, /fail model: .*"income"/],
])("%j fails with its cause", async (yaml, line) => {
  const { code, verdict, found } = await check(setUp(yaml));
  expect([code, verdict]).toEqual([2, "fail"]);
  expect(found).toMatch(line);
});

test("a state folder, a device and a broker that cannot be had all fail in one go", async () => {
  const config = setUp(`kafka: { brokers: ["127.0.0.1:${await freePort()}"], topics: [t] }`);
  const { found } = await check(config, ["--device", "cuda", "--state", `${config}/state`]);
  expect(found).toMatch(
    /fail state: .*is a file[^]*fail broker: .*kafka.brokers[^]*skipped topic[^]*fail device: .*auto or cpu/,
  );
});

test("a small reference is a warning, which leaves the exit code alone", async () => {
  const { code, found } = await check(setUp("reference: rows.json", APPLICANTS.slice(0, 50)));
  expect([code, found]).toEqual([0, expect.stringMatching(/warn reference: .*so few rows/)]);
});

describeWith(["java"], "with a broker", () => {
  let broker;
  beforeAll(async () => {
    broker = await startBroker();
    await Promise.all([broker.createTopic("loans", 3), broker.createTopic("quiet")]);
    const messages = APPLICANTS.map((input, i) => ({
      partition: i % 2,
      value: i === 599 ? "torn" : JSON.stringify({ request_id: `r${i}`, input, probability: i / 600 }),
    }));
    await broker.produce("loans", messages);
  });
  afterAll(() => broker?.stop());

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
});
