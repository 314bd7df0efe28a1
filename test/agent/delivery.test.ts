import { expect, test } from "vitest";
import { runAgent, traffic } from "../connectors/notify/running-agent.js";
import { eventually, startHook } from "../connectors/notify/support.js";

const DRIFTING = [...traffic(3), ...traffic(3, 15)];
const changes = (hook) => () => hook.taken().map(({ change }) => change);

test("a drift is delivered from firing to resolved, past a destination that hangs", async () => {
  const [hook, hung] = [await startHook(), await startHook(() => null)];
  const notify = { hook: { webhook: `${hook.url}/hush` }, hung: { slack: `${hung.url}/hush`, timeout: "5m" } };
  const agent = await runAgent({ notify });
  await agent.send(DRIFTING);
  await eventually(changes(hook)).toEqual(["fired"]);
  await agent.send(traffic(6));
  await eventually(changes(hook)).toEqual(["fired", "resolved"]);
  const { alert } = hook.taken()[0];
  expect(alert).toMatchObject({ model: "loan", kind: "drift", subjects: ["age"] });
  expect(JSON.stringify(hook.taken())).not.toContain(".4321");

  await eventually(agent.metrics).toContain('plumbline_notifications_sent_total{destination="hook"} 2');
  expect(await agent.metrics()).toContain('plumbline_notifications_waiting{destination="hung"} 2');
  const answer = await agent.get(`/v1/notifications?alert=${alert.id}&destination=hook`);
  expect(answer.notifications).toMatchObject(hook.taken().map(({ id }) => ({ id, outcome: "sent" })));
  expect((await agent.get("/v1/notifications?alert=other")).notifications).toEqual([]);
  await agent.stop();
  expect(JSON.stringify([answer, agent.logs])).not.toContain("hush");
});

test("a silence from the API marks the alert, survives a restart, and delivers when it is deleted", async () => {
  const hook = await startHook();
  const settings = { notify: { hook: { webhook: hook.url } } };
  const first = await runAgent(settings);
  const made = await first.call("POST", "/v1/silences", { subject: "age", for: "2h", reason: "New market" });
  expect(made).toMatchObject({ status: 201, body: { format: 1, source: "api" } });
  await first.send(DRIFTING);
  await eventually(() => first.get("/v1/notifications")).toMatchObject({
    notifications: [{ outcome: "silenced", reason: expect.stringContaining("New market") }],
  });
  await first.stop();

  const agent = await runAgent(settings, first.config);
  expect(await agent.get("/v1/silences")).toEqual({ silences: [made.body] });
  expect(await agent.firing()).toMatchObject([{ silenced: true, silencedBy: [made.body.id] }]);
  expect(await agent.metrics()).toContain('state="firing",subject="age",silenced="true"} 1');
  expect(hook.requests).toEqual([]);
  expect((await agent.call("DELETE", `/v1/silences/${made.body.id}`)).status).toBe(200);
  await eventually(changes(hook)).toEqual(["fired"]);
  expect(await agent.firing()).toMatchObject([{ silenced: false }]);
  expect((await agent.call("DELETE", `/v1/silences/${made.body.id}`)).status).toBe(404);
});

test("a bad silence is answered with the fix, and a configured one cannot be deleted", async () => {
  const agent = await runAgent({ silences: [{ kind: "audit", until: "2201-01-01T00:00:00Z", reason: "Trial" }] });
  for (const [body, fix] of [
    [{ for: "1h", reason: "x" }, "at least one of model"],
    [{ model: "loan", for: "1h" }, "Say why"],
    [{ model: "loan", reason: "x" }, '"until"'],
    [{ model: "loan", reason: "x", until: "2001-01-01" }, "later end"],
    [{ modle: "loan", kind: "drift", reason: "x", for: "1h" }, "modle"],
  ]) {
    const error = expect.stringContaining(fix);
    expect(await agent.call("POST", "/v1/silences", body)).toEqual({ status: 400, body: { error } });
  }
  const { silences } = await agent.get("/v1/silences");
  expect(silences).toMatchObject([{ source: "config" }]);
  expect((await agent.call("DELETE", `/v1/silences/${silences[0].id}`)).status).toBe(409);
});
