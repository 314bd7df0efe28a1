// The oracle for an agent that has met faults: a replay of the same events, which nothing interrupts.
import { expect } from "vitest";
import { until } from "./agent.js";
import { makeEvents, replayEvents, START_MS } from "./events.js";

/** Events `stepMs` apart, one in a thousand of them bad, that drift from the middle on. */
export const streamOf = (count, { startMs = START_MS, stepMs = 1 } = {}) =>
  makeEvents(count, 1, (event, index) => {
    event.time = startMs + index * stepMs;
    if (index >= count / 2) event.features.idle += 1;
  }).map((event, index) => (index % 1000 === 7 ? { ...event, score: "bad" } : event));

/** Waits out the moments in which the agent cannot answer. */
export const untilRead = (agent, count) =>
  until(`${count} events`, async () => (await agent.get("/v1/status").catch(() => null))?.events?.read >= count);

const replays = new WeakMap();

/** `accepted` and `rejected` count what came beside `events`. With `open`, the last window has yet to close. */
export async function expectAsUndisturbed(agent, events, settings, { accepted = 0, rejected = 0, open = false } = {}) {
  if (replays.get(events)?.settings !== settings)
    replays.set(events, { settings, undisturbed: await replayEvents(events, settings) });
  const { undisturbed } = replays.get(events);
  const read = events.length + accepted + rejected;
  await untilRead(agent, read);
  expect((await agent.get("/v1/status")).events).toEqual({
    read,
    accepted: undisturbed.events.accepted + accepted,
    rejected: undisturbed.events.rejected + rejected,
  });
  expect((await agent.get("/v1/models/default/windows")).windows).toEqual(
    JSON.parse(JSON.stringify(open ? undisturbed.windows.slice(0, -1) : undisturbed.windows)),
  );
  // A summary quotes the latest window.
  const alerts = undisturbed.alerts.map((alert) => (open ? { ...alert, summary: expect.any(String) } : alert));
  expect((await agent.get("/v1/alerts")).alerts).toMatchObject(alerts);
  expect(undisturbed.alerts).toHaveLength(1);
}
