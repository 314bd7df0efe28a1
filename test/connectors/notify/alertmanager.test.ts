import { expect, onTestFinished, test } from "vitest";
import { startAlertmanager } from "../../support/alertmanager.js";
import { describeWith } from "../../support/outside.js";
import { conformsAsNotifier } from "./conformance.js";
import { alertOf, eventually, never, notificationOf, open, startHook, startOutbox } from "./support.js";

async function start() {
  const alertmanager = await startAlertmanager();
  onTestFinished(alertmanager.stop);
  return alertmanager;
}

describeWith(["alertmanager"], "with Alertmanager", () => {
  conformsAsNotifier({
    async working() {
      const { url, alerts } = await start();
      const held = async () => (await alerts()).map(({ annotations }) => annotations.notification_id);
      return { settings: { alertmanager: url }, held };
    },
    at: (address) => ({ settings: { alertmanager: `http://user:hush@${address}` } }),
  });

  test.each([null, "2001-01-01T00:00:00.000Z", "2201-01-01T00:00:00.000Z"])(
    "with window time %s, an alert fires, widens as one alert, and resolves",
    async (time) => {
      const { url, alerts } = await start();
      const agent = await startOutbox({ pager: { alertmanager: `${url}/` } });
      const alert = alertOf("a", { since: time, firedAt: time });
      agent.change("fired", alert);
      await eventually(alerts).toMatchObject([{ labels: { alertname: "PlumblineDrift", model: "loan" } }]);
      const [{ fingerprint, startsAt }] = await alerts();
      agent.change("widened", { ...alert, subjects: ["job", "age"], summary: "Both moved." });
      await eventually(alerts).toMatchObject([{ fingerprint, startsAt, annotations: { subjects: "job, age" } }]);
      agent.change("resolved", { ...alert, resolvedAt: time });
      await eventually(alerts).toEqual([]);
      expect(agent.status().failed).toBe(0);
    },
  );

  test("a clock that has been set back still gives valid times", async () => {
    const { url, alerts } = await start();
    const [{ notifier }] = await open({ pager: { alertmanager: `${url}/api/v2/alerts` } });
    const ahead = { at: "2201-01-01T00:00:00.000Z", raisedAt: "2201-01-01T00:00:00.000Z" };
    await notifier.send({ ...notificationOf(alertOf("a")), ...ahead }, never);
    expect(await alerts()).toHaveLength(1);
    await notifier.send({ ...notificationOf(alertOf("a"), "resolved"), ...ahead }, never);
    expect(await alerts()).toEqual([]);
  });

  test("a firing alert comes back after Alertmanager restarts, and after the agent does", async () => {
    const { url, alerts, restart } = await start();
    const first = await startOutbox({ pager: { alertmanager: url, resendEvery: "1s" } });
    first.change("fired", alertOf("a"));
    await eventually(() => first.status().sent).toBe(1);
    await restart();
    await eventually(alerts).toHaveLength(1);
    await first.crash();
    await restart();
    const second = await startOutbox({ pager: { alertmanager: url, resendEvery: "1h" } }, { path: first.path });
    await eventually(alerts).toHaveLength(1);
    expect(second.status().sent).toBe(1);
  });
});

test("a resolution is repeated for five minutes, and a silence gives no false all-clear", async () => {
  const hook = await startHook();
  const agent = await startOutbox({ pager: { alertmanager: hook.url, resendEvery: "1s" } });
  for (const id of ["ends", "stays"]) agent.change("fired", alertOf(id));
  agent.change("resolved", alertOf("ends"));
  const lastPost = () =>
    (hook.taken().at(-1) ?? []).map(({ labels, endsAt }) => [labels.alert_id, Date.parse(endsAt) > Date.now()]).sort();
  await eventually(lastPost).toEqual([
    ["ends", false],
    ["stays", true],
  ]);
  agent.silence({ model: "loan" });
  agent.skip(301_000);
  await eventually(lastPost).toEqual([["stays", true]]);
});
