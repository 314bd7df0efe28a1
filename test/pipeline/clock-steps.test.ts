import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { CalmClock } from "../../src/pipeline/calm-clock.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { makeEvents, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";
import { scratchFolder } from "../support/scratch.js";

const [MINUTE, YEAR] = [60_000, 365 * 86_400_000];
const SETTINGS = { window: "5m", referenceEvents: 100 };
const EVENTS = makeEvents(100, 1, (event, index) => (event.time = START_MS + index));
const REQUEST = {
  key: "call",
  side: "request",
  id: "call",
  model: "default",
  timeMs: START_MS,
  blocks: [],
  position: 0,
};

function waitingForAll(path) {
  const live = liveEngine(SETTINGS, { path, nowMs: START_MS + 1000 });
  live.send(EVENTS);
  live.engine.ingest({ partition: "p0" }, { batches: [], updates: [], labels: [], rejections: [], halves: [REQUEST] });
  return live;
}

test.each([YEAR, -YEAR])(
  "a step of %d ms closes no window, ends no wait and raises no alert, nor delays any",
  (stepMs) => {
    const { clock, wait, engine, store, send, windows } = waitingForAll();
    clock.stepMs = stepMs;
    wait(MINUTE);
    engine.commit();
    expect([windows(), store.alerts.list(), store.pairs.waiting]).toEqual([[], [], 1]);
    send([{ id: "e0", label: 1 }]);

    // The agent's own `now` is never behind its calm clock, so this is how it would see a step back.
    clock.stepMs = Math.max(0, stepMs);
    wait(10 * MINUTE);
    wait(10 * MINUTE);
    expect(windows()).toMatchObject([{ count: 100, performance: { labelled: 1 } }]);
    expect([store.alerts.list(), store.pairs.waiting]).toMatchObject([[{ subjects: ["events"] }], 0]);
  },
);

test("a step while the agent is stopped expires nothing either, and waits still end", () => {
  const path = join(scratchFolder(), "state.db");
  const first = waitingForAll(path);
  first.engine.commit();
  first.store.close();
  const { wait, engine, store, send, windows } = liveEngine(SETTINGS, { path, nowMs: START_MS + YEAR });
  wait(MINUTE);
  engine.commit();
  expect(store.pairs.waiting).toBe(1);
  send([{ id: "e0", label: 1 }]);
  wait(31 * 86_400_000);
  engine.commit();
  send([{ id: "e1", label: 1 }]);
  expect(windows()).toMatchObject([{ performance: { labelled: 1 } }]);
});

test("the clock that stamps arrivals never goes back, ignores a brief step and follows a lasting one", () => {
  let [steadyMs, stepMs] = [0, 0];
  const clock = new CalmClock(
    () => START_MS + steadyMs + stepMs,
    () => steadyMs,
  );
  const after = (ms, step) => {
    [steadyMs, stepMs] = [steadyMs + ms, step];
    return (clock.now() - START_MS) / MINUTE;
  };
  expect(after(MINUTE, YEAR)).toBe(1);
  expect(clock.latest()).toBe(START_MS + MINUTE + YEAR);
  expect([after(MINUTE, 0), after(MINUTE, -2 * MINUTE), after(30 * MINUTE, -2 * MINUTE)]).toEqual([2, 2.9, 31]);
  expect([after(9 * MINUTE, 60 * MINUTE), after(MINUTE, 60 * MINUTE)]).toEqual([40, 103]);
});

test("a pipeline whose commit never ends is stuck, and one that is only idle is not", async () => {
  const { engine, store } = liveEngine();
  const pipeline = new Pipeline(engine);
  const now = performance.now.bind(performance);
  let aheadMs = 31_000;
  const later = vi.spyOn(performance, "now").mockImplementation(() => now() + aheadMs);
  onTestFinished(() => later.mockRestore());
  await vi.waitUntil(() => !pipeline.isStuck, { timeout: 60_000 });

  let release;
  store.saved = () => new Promise((resolve) => (release = resolve));
  const saving = pipeline.transact(() => {});
  await vi.waitUntil(() => release, { timeout: 60_000 });
  aheadMs += 31_000;
  expect(pipeline.isStuck).toBe(true);
  store.saved = async () => {};
  release();
  await saving;
  expect(pipeline.isStuck).toBe(false);
  await pipeline.stop();
});
