import { expect, test } from "vitest";
import { LOAN_MODELS } from "../../../agent/demo/loan-simulator.js";
import { freePort } from "../../../scripts/free-port.js";
import { APPLICANTS, check, setUp } from "./support.js";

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
