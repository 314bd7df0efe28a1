import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/events/limits.js";
import { makeEvents, replayEvents, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";

/** Ten events a second, from one second to another after the start. */
const during = (from, to, fields = {}) =>
  makeEvents(10 * (to - from), from, (event, index) =>
    Object.assign(event, { id: null, time: START_MS + 1000 * from + 100 * index }, fields),
  );
const minutesOf = (windows) => windows.map(({ start, count }) => [(Date.parse(start) - START_MS) / 60_000, count]);
const byTime = { window: "1m", lateness: "10s", referenceEvents: 100 };

describe("time windows", () => {
  test("wait for the allowed lateness, then reject what is later still and keep it with its reason", () => {
    const { send, windows, store } = liveEngine(byTime);
    send(during(0, 65));
    expect(send(during(59, 60)).accepted).toBe(10);
    expect(windows()).toEqual([]);
    send(during(65, 71));
    expect(minutesOf(windows())).toEqual([[0, 610]]);
    expect(send([...during(58, 59), ...during(71, 72)]).accepted).toBe(10);
    const [letter] = store.deadLetters(1);
    expect(letter).toMatchObject({ reason: "late", partition: "p0" });
    expect(JSON.parse(letter.payload).time).toBe("2026-03-04T10:00:58.900Z");
  });

  test("wait for a partition with a backlog however long it takes, and lose nothing", () => {
    const { engine, send, wait, windows } = liveEngine(byTime);
    engine.progress.backlog.set("p1", 1800);
    send(during(0, 180));
    wait(60_000);
    expect(windows()).toEqual([]);
    expect(send(during(0, 180), "p1").rejections).toEqual([]);
    expect(minutesOf(windows())).toEqual([
      [0, 1200],
      [1, 1200],
    ]);
  });

  test("have the earliest events as their reference, whichever partition of a backlog is read first", () => {
    const events = during(0, 300).map((event, index) =>
      index < 1200 ? event : { ...event, features: { ...event.features, idle: event.features.idle + 1 } },
    );
    const reportsAfter = (order) => {
      const { engine, send, wait, windows } = liveEngine({ ...byTime, referenceEvents: 900 });
      for (const partition of order) engine.progress.backlog.set(`p${partition}`, 1000);
      for (const partition of order) {
        send(
          events.filter((_, index) => index % 3 === partition),
          `p${partition}`,
        );
        engine.progress.backlog.set(`p${partition}`, 0);
        wait(1);
      }
      return windows();
    };
    const reports = reportsAfter([0, 1, 2]);
    expect(reports.map(({ features }) => features.idle.drift.drifted)).toEqual([false, false, true, true]);
    expect(reportsAfter([2, 0, 1]).map(({ features }) => features)).toEqual(reports.map(({ features }) => features));
  });

  test("are not held up by a partition that is empty or has gone idle", () => {
    const { engine, send, wait, windows } = liveEngine(byTime);
    engine.progress.backlog.set("empty", 0);
    send(during(0, 5), "idle");
    wait(6000);
    send(during(0, 130));
    expect(windows()).toEqual([]);
    wait(6000);
    expect(minutesOf(windows())).toEqual([[0, 650]]);
  });

  test("close by the wall clock once the stream is quiet, but not while the source is disconnected", () => {
    const { clock, send, wait, windows } = liveEngine(byTime);
    send(during(0, 30));
    wait(35_000);
    expect(windows()).toEqual([]);
    clock.ready = false;
    wait(60_000);
    expect(windows()).toEqual([]);
    clock.ready = true;
    wait(1);
    expect(minutesOf(windows())).toEqual([[0, 300]]);
  });

  test("are not closed by one misdated event, nor by a producer whose clock runs ahead", () => {
    const { clock, send } = liveEngine(byTime, { nowMs: START_MS + 86_400_000 });
    send([...during(0, 20), during(5000, 5001)[0], ...during(20, 30)]);
    expect(send(during(30, 40)).rejections).toEqual([]);
    clock.nowMs = START_MS + 40_000;
    send(during(7200, 7210));
    expect(send(during(40, 50)).rejections).toEqual([]);
  });

  test("of one model are not closed by another whose events are newer", () => {
    const { send, windows } = liveEngine(byTime);
    send(during(0, 30, { model: "behind" }));
    send(during(3600, 3700, { model: "ahead" }));
    expect(send(during(30, 50, { model: "behind" })).rejections).toEqual([]);
    expect([windows("behind").length, windows("ahead").length]).toEqual([0, 1]);
  });

  test("in a replay take rows in any order, and reject those without a time", async () => {
    const { windows, events, rejected } = await replayEvents(
      [...during(0, 180).toReversed(), ...makeEvents(1, 1)],
      { window: "1m" },
      50,
    );
    expect(minutesOf(windows)).toEqual([
      [0, 600],
      [1, 600],
      [2, 600],
    ]);
    expect([events.rejected, rejected[0].detail]).toEqual([1, expect.stringContaining("has no time")]);
  });
});

test("a stream gone silent raises a quality alert, and the next event resolves it", () => {
  const { send, wait, store } = liveEngine(byTime);
  send(during(0, 30));
  wait(170_000);
  expect(store.alerts.list()).toEqual([]);
  wait(20_000);
  wait(20_000);
  expect(store.alerts.list()).toMatchObject([
    { kind: "quality", state: "firing", summary: expect.stringContaining("no event has come for 3m") },
  ]);
  send(during(300, 301));
  expect(store.alerts.list()).toMatchObject([{ state: "resolved" }]);
});

describe("windows by count", () => {
  const mixed = makeEvents(7500, 5, (event, index) => {
    Object.assign(
      event,
      index % 3 === 0
        ? { model: "churn", features: { tenure: event.features.amount } }
        : { model: "loan", version: index % 5 ? "1" : "2" },
    );
  });

  test("are kept per model and version, and the last, shorter ones are reported too", async () => {
    const { windows, events } = await replayEvents(mixed, { window: 1500 });
    expect(windows.map(({ model, version, count }) => `${model} ${version}: ${count}`).sort()).toEqual([
      "churn : 1000",
      "churn : 1500",
      "loan 1: 1000",
      "loan 1: 1500",
      "loan 1: 1500",
      "loan 2: 1000",
    ]);
    expect(Object.keys(windows[0].features)).toEqual(["tenure"]);
    expect(events).toEqual({ read: 7500, accepted: 7500, rejected: 0 });
  });

  test("one input gives one report, to the last digit, however it is batched", async () => {
    const [whole, ...others] = await Promise.all(
      [7500, 333, 7].map((batchSize) => replayEvents(mixed, { window: 2500 }, batchSize)),
    );
    for (const other of others) expect(other).toEqual(whole);
  });

  test("the alert of a version that no longer has traffic ends", () => {
    const { send, store } = liveEngine({ window: 200, referenceEvents: 1000 });
    send(
      makeEvents(
        1500,
        1,
        (event, index) => Object.assign(event, { version: "1" }) && index >= 1000 && (event.features.idle += 2),
      ),
    );
    expect(store.alerts.list()).toMatchObject([{ version: "1", state: "firing" }]);
    for (let window = 0; window < 23; window++) send(makeEvents(200, 10 + window, (event) => (event.version = "2")));
    expect(store.alerts.list()).toMatchObject([{ version: "1", state: "resolved" }]);
  });
});

test("kinds are inferred, and can be declared for all models or for one", async () => {
  const events = makeEvents(400, 1, (event, index) =>
    Object.assign(event, {
      model: "ab"[index % 2],
      features: { zip: index % 3, age: index === 8 ? "unknown" : index, job: "x" },
    }),
  );
  const kindsOf = ({ features }) => Object.values(features).map(({ kind }) => kind);
  const { windows } = await replayEvents(events, { models: { b: { kinds: { zip: "categorical" } } } });
  expect(windows.map(kindsOf)).toEqual([
    ["numeric", "numeric", "categorical"],
    ["categorical", "numeric", "categorical"],
  ]);
  expect(windows[0].features.age.wrongType).toBe(1);
});

test("a flood of models, versions or column names meets a cap, and known ones go on", () => {
  const { send, windows } = liveEngine({ window: 1000, referenceEvents: 100 });
  send(makeEvents(100, 1));
  const models = send(makeEvents(150, 1, (event, index) => (event.model = `m${index}`)));
  expect([models.accepted, models.rejections[0].reason]).toEqual([LIMITS.models - 1, "limit"]);
  expect(send(makeEvents(50, 1, (event, index) => (event.version = `v${index}`))).accepted).toBe(LIMITS.versions - 1);
  expect(send(makeEvents(900, 2, (event, index) => (event.features[`junk${index}`] = 1))).accepted).toBe(900);
  expect(Object.keys(windows()[0].newColumns)).toHaveLength(256);
  expect(windows()[0].overflow).toEqual({ categories: {}, columns: 900 - 256 });
  expect(windows()[0].features.a.missing).toBe(0);
});

test("a setting that names a feature one model lacks does not stop that model or the others", async () => {
  const events = makeEvents(
    600,
    1,
    (event, index) => index % 2 && Object.assign(event, { model: "other", features: { z: index % 9 } }),
  );
  const attribution = { weightFeature: "amount", blocks: [{ name: "pair", features: ["a", "b"] }] };
  const { windows } = await replayEvents(events, { attribution });
  expect(windows.map((window) => window.attribution.blocks.some(({ name }) => name === "pair"))).toEqual([true, false]);
});

test("junk names do not lock out a real version or model", () => {
  const { send, wait, engine } = liveEngine({ window: 1000, referenceEvents: 100 });
  send(makeEvents(100, 1));
  send(makeEvents(40, 1, (event, index) => (event.version = `junk ${index}`)));
  const real = makeEvents(5, 1, (event) => (event.version = "2"));
  expect(real.map((event) => send([event]).accepted)).toEqual([0, 1, 1, 1, 1]);
  expect(engine.models.get("default").windows.liveVersions()).toHaveLength(LIMITS.versions);

  send(Array.from({ length: 200 }, (_, index) => ({ id: "x", model: `label ${index}`, label: 1 })));
  expect(engine.models.size).toBe(1);
  send(makeEvents(150, 1, (event, index) => (event.model = `junk ${index}`)));
  wait(3_600_000);
  expect(send(makeEvents(5, 1, (event) => (event.model = "real"))).accepted).toBe(5);
  expect(engine.progress.evicted).toEqual({ models: 1, versions: 1 });
});

test("events stamped on arrival do not close a backfill's windows", () => {
  const { send, clock } = liveEngine(byTime);
  send([...during(0, 20), ...makeEvents(2, 1, (event) => (event.time = clock.nowMs))]);
  expect([20, 40, 60].flatMap((from) => send(during(from, from + 20)).rejections)).toEqual([]);
});

test("a file with its newest rows first is still compared with its oldest", async () => {
  const events = during(0, 240).map((event, index) =>
    index < 1200 ? event : { ...event, features: { ...event.features, idle: event.features.idle + 1 } },
  );
  const { alerts } = await replayEvents(events.toReversed(), { window: "1m", referenceEvents: 600 });
  expect(alerts).toMatchObject([
    { state: "firing", summary: expect.stringMatching(/^Since 2026-03-04T10:02:00Z, the median of "idle" rose/) },
  ]);
});
