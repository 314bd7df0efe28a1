// What every notifier must do. A subject gives `working()`, a destination with a way to read the ids it holds, and
// `at(address)`, the same kind of destination at a loopback address.
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { Refused } from "../../../connectors/notify/notifier.js";
import { freePort } from "../../../scripts/free-port.js";
import { listen } from "../telemetry/support.js";
import { alertOf, eventually, never, notificationOf, open } from "./support.js";

async function notifierOf({ settings, around }) {
  const [{ notifier }] = await open({ subject: settings }, around);
  onTestFinished(() => notifier.close());
  return notifier;
}

export function conformsAsNotifier({ working, at }) {
  test("once a send resolves the destination has it, under its id, whatever the names are", async () => {
    const { held, ...destination } = await working();
    const notifier = await notifierOf(destination);
    const awkward = 'größe "xl"\n\\ <&> \ud800';
    const notifications = [
      notificationOf(alertOf("one")),
      notificationOf(alertOf("two", { model: awkward, version: "", subjects: [], summary: awkward })),
    ];
    const before = structuredClone(notifications);
    for (const notification of notifications) await notifier.send(notification, never);
    expect((await held()).toSorted()).toEqual(["one-fired", "two-fired"]);
    expect(notifications).toEqual(before);
  });

  test("a repeat carries the same id", async () => {
    const { held, ...destination } = await working();
    const notifier = await notifierOf(destination);
    const notification = notificationOf(alertOf("one"));
    for (let attempt = 0; attempt < 2; attempt++) await notifier.send(notification, never);
    expect([...new Set(await held())]).toEqual(["one-fired"]);
  });

  test("a destination that is down is a failure worth retrying, told without secrets", async () => {
    const notifier = await notifierOf(await at(`127.0.0.1:${await freePort()}`));
    const error = await notifier.send(notificationOf(alertOf("one")), never).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Error);
    expect(error).not.toBeInstanceOf(Refused);
    expect(error.message).not.toContain("hush");
  });

  test("a destination that hangs holds up neither an abort nor closing", async () => {
    let connections = 0;
    const silent = createServer((socket) => (connections++, socket.on("error", () => {})));
    const notifier = await notifierOf(await at(await listen(silent)));
    const controller = new AbortController();
    const sending = notifier.send(notificationOf(alertOf("one")), controller.signal);
    await eventually(() => connections).toBeGreaterThan(0);
    controller.abort();
    await expect(sending).rejects.toThrow(/abort/i);
    await notifier.close();
  });
}
