import { expect, test } from "vitest";
import { layerOf } from "../../agent/config/layer.js";
import { resolveConfig } from "../../agent/config/resolve.js";
import { keepFixed } from "../../agent/service/keep-fixed.js";
import { runAgent, traffic } from "../connectors/notify/running-agent.js";
import { eventually, startHook } from "../connectors/notify/support.js";

const reloadWith = (agent, settings) => (agent.config.write(settings), agent.call("POST", "/v1/reload"));
const GAUGE = "plumbline_config_last_reload_successful";

test("good, bad, good: each reload takes effect whole or not at all", async () => {
  const [one, two] = [await startHook(), await startHook()];
  const agent = await runAgent({});
  const destinations = async () => (await agent.get("/v1/notifications")).destinations.map(({ name }) => name);
  await agent.send(traffic(3));

  const lenient = { models: { loan: { alerts: { features: { age: { enabled: false } } } } } };
  expect(await reloadWith(agent, { ...lenient, notify: { one: { webhook: one.url } } })).toEqual({
    status: 200,
    body: { format: 1, reloaded: true, needsRestart: [] },
  });

  const silences = [{ model: "churn", until: "2201-01-01", reason: "Retired" }];
  const good = { silences, notify: { two: { webhook: two.url } } };
  for (const [fault, fix] of [
    [{ alerts: { forWindow: 1 } }, /plumbline\.yml:\d+: alerts\.forWindow is not a setting.*"forWindows"/],
    [{ notify: { two: { webhok: two.url } } }, /plumbline\.yml:\d+: notify\.two\.webhok .*"webhook"/],
    [{ notify: { two: { webhook: "hush" } } }, /plumbline\.yml:\d+: notify\.two\.webhook: Give a URL/],
    [{ notify: { two: { webhook: { file: "absent" } } } }, /notify\.two\.webhook\.file: .*ENOENT/],
  ]) {
    const error = expect.stringMatching(fix);
    expect(await reloadWith(agent, { ...good, ...fault })).toEqual({ status: 400, body: { error } });
    expect(agent.logs.at(-1)).toMatchObject({ level: "error", cause: error });
  }
  expect(await agent.metrics()).toContain(`${GAUGE} 0`);
  await agent.send(traffic(3, 15));
  expect([await agent.firing(), await destinations(), await agent.get("/v1/silences")]).toEqual([
    [],
    ["one"],
    { silences: [] },
  ]);

  expect((await reloadWith(agent, good)).status).toBe(200);
  expect(await agent.metrics()).toContain(`${GAUGE} 1`);
  expect((await agent.get("/v1/silences")).silences).toMatchObject([{ model: "churn" }]);
  await agent.send(traffic(3, 15));
  await eventually(two.taken).toMatchObject([{ change: "fired", alert: { subjects: ["age"] } }]);
  expect([one.requests, await destinations()]).toEqual([[], ["two"]]);
});

test("settings that reshape one model's reference leave another's alert firing", async () => {
  const agent = await runAgent({});
  await agent.send([...traffic(3), ...traffic(3, 15), ...traffic(3).map((event) => ({ ...event, model: "churn" }))]);
  const firing = await agent.firing();
  expect(firing).toMatchObject([{ model: "loan" }]);
  const references = async () => (await agent.get("/v1/models")).models.map(({ reference }) => reference.id);
  const before = await references();
  const models = { churn: { kinds: { age: "categorical" }, attribution: { weightFeature: "absent" } } };
  expect((await reloadWith(agent, { models })).status).toBe(200);
  expect((await references()).map((id, model) => id === before[model])).toEqual([true, false]);
  expect(await agent.firing()).toEqual(firing);
});

test("a new window size takes effect, while what needs a restart is named each time", async () => {
  const agent = await runAgent({});
  await agent.send(traffic(3));
  for (let time = 0; time < 2; time++) {
    const { body } = await reloadWith(agent, { window: 100, state: "elsewhere", reference: "absent.csv" });
    expect(body.needsRestart).toEqual(["state", "reference"]);
  }
  await agent.send(traffic(1));
  expect((await agent.get("/v1/models/loan/windows")).windows.at(-1).count).toBe(100);
});

test("settings that need a restart keep their old values, also where models inherit them", () => {
  const configOf = (settings) => resolveConfig({ file: layerOf(settings) });
  const started = configOf({ columns: { protected: ["sex"] }, models: { loan: { reference: "old.csv" } } });
  const fixed = {
    listen: 1,
    state: "other",
    kafka: { brokers: ["127.0.0.1:1"], topics: ["events"] },
    columns: { protected: ["race"] },
    retention: { windows: 5 },
    reference: "all.csv",
    logLevel: "debug",
    idleAfter: "1s",
  };
  const models = { loan: { reference: "new.csv", threshold: 0.7 }, churn: { protected: ["age"] } };
  const { config, needsRestart } = keepFixed(started, configOf({ ...fixed, models }));
  expect(needsRestart).toEqual([...Object.keys(fixed), "models.loan.reference"]);
  for (const key of Object.keys(fixed)) expect(config[key]).toEqual(started[key]);
  expect(config.model("loan")).toMatchObject({ reference: "old.csv", protected: ["sex"], threshold: 0.7 });
  expect(config.model("churn")).toMatchObject({ reference: undefined, protected: ["age"] });
});
