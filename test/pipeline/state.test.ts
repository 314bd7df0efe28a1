import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../../src/errors.js";
import { Pipeline } from "../../src/pipeline/pipeline.js";
import { batchOf, makeEvents, messagesOf, replayEvents, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";
import { scratchFolder } from "../support/scratch.js";

const shiftedFrom = (start) => (event, index) => {
  event.time = START_MS + 100 * index;
  if (index >= start) event.features.idle += 1;
};
const fileOf = (events) => ({ origin: "file", rows: batchOf(events), thinning: 1 });

test.each([3000, "5m"])(
  "with windows of %s, crashes at any point end in the reports of an undisturbed run",
  (window) => {
    const events = makeEvents(13_000, 1, shiftedFrom(6000)).flatMap((event, index) =>
      index % 500 === 3
        ? [event, "not json"]
        : index % 7 === 0 && index > 4000
          ? [event, { id: `e${index - 4000}`, label: index % 2 }]
          : [event],
    );
    function runWith(crashesAfter) {
      const path = join(scratchFolder(), "state.db");
      let live = liveEngine({ window }, { path });
      for (let step = 0, next; (next = Number(live.engine.progress.offsets.get("p0") ?? 0)) < events.length; step++) {
        live.send(events.slice(next, next + 450));
        if (step % 3 === 0) live.engine.commit();
        if (!crashesAfter(step)) continue;
        live.store.close();
        live = liveEngine({ window }, { path });
      }
      const { engine, store, windows } = live;
      return {
        counts: engine.progress.counts(),
        windows: windows(),
        alerts: store.alerts.list(),
        letters: store.deadLetters(100),
      };
    }
    const undisturbed = runWith(() => false);
    expect(undisturbed).toMatchObject({ counts: { rejected: 26 }, alerts: [{ kind: "drift", subjects: ["idle"] }] });
    expect(undisturbed.windows[0].performance.labelled).toBeGreaterThan(400);
    expect(runWith((step) => step % 4 === 1)).toEqual(undisturbed);
  },
);

test("a reference file without outputs gives the features' reference, and the first events the score's", () => {
  const training = fileOf(makeEvents(3000, 2));
  const { send, windows, store } = liveEngine(
    { window: 1000 },
    { referenceFile: { ...training, rows: { ...training.rows, outputs: new Map() } } },
  );
  send(makeEvents(3000, 1, shiftedFrom(0)));
  expect(store.alerts.list()).toMatchObject([{ subjects: ["idle"] }]);
  expect(windows()[2].features.a.excir).toBeGreaterThan(0.9);
  expect(windows()[2].outputs.score.drift.drifted).toBe(false);
});

test("re-pinning to a period ends the alert, stays across a restart, and yields only to a changed file", () => {
  const path = join(scratchFolder(), "state.db");
  const referenceFile = fileOf(makeEvents(2000, 2));
  const events = makeEvents(9500, 1, shiftedFrom(2000));
  const first = liveEngine({ window: 1000 }, { path, referenceFile });
  first.send(events.slice(0, 5500));
  expect(() => first.engine.pinPeriod("default", 0, 1000)).toThrow(InputError);
  first.engine.pinPeriod("default", START_MS + 200_000, START_MS + 500_000);
  first.engine.commit();
  first.store.close();

  const second = liveEngine({ window: 1000 }, { path, referenceFile });
  second.send(events.slice(5500));
  expect(second.engine.models.get("default").windows.profile).toMatchObject({ origin: "chosen period", rows: 3000 });
  expect(second.store.alerts.list()).toMatchObject([{ subjects: ["idle"], state: "resolved" }]);
  expect(second.windows().map(({ count }) => count)).toEqual([
    1000, 1000, 1000, 1000, 1000, 500, 1000, 1000, 1000, 1000,
  ]);
  second.engine.commit();
  second.store.close();

  const third = liveEngine({ window: 1000 }, { path, referenceFile: fileOf(makeEvents(2500, 3)) });
  expect(third.engine.models.get("default").windows.profile).toMatchObject({ origin: "file", rows: 2500 });
});

test("a restart with another window size or other kinds closes what was open and goes on", () => {
  const path = join(scratchFolder(), "state.db");
  const events = makeEvents(
    1000,
    1,
    (event, index) => Object.assign(event.features, { zip: index % 3 }) && shiftedFrom(Infinity)(event, index),
  );
  const first = liveEngine({ window: "1h", referenceEvents: 300 }, { path });
  first.send(events.slice(0, 600));
  first.engine.commit();
  first.store.close();
  const second = liveEngine({ window: 400, kinds: { zip: "categorical" } }, { path });
  second.send(events.slice(600));
  expect(second.windows().map(({ count, features }) => [count, features.zip.kind])).toEqual([
    [600, "numeric"],
    [400, "categorical"],
  ]);
});

test("nothing is told before it is durable, and a failed commit stops every source", async () => {
  const { engine, store } = liveEngine({ window: 100, referenceEvents: 100 });
  const pipeline = new Pipeline(engine);
  const durableWhenTold = [];
  pipeline.happenings.subscribe({ next: () => durableWhenTold.push(pipeline.durableOffset("p")), error: () => {} });
  const push = (first) =>
    pipeline.push({ partition: "p", messages: messagesOf(makeEvents(100, 1), first), nextOffset: String(first + 100) });
  await push(0);
  await pipeline.transact(() => {});
  store.commit = () => {
    throw new Error("disk full");
  };
  await expect(Promise.all([push(100), pipeline.transact(() => {})])).rejects.toThrow("disk full");
  await expect(push(200)).rejects.toThrow("disk full");
  expect(durableWhenTold).toEqual(["100"]);
});

test("no stream of well-formed but strange events stops the pipeline or loses count", async () => {
  const cell = fc.oneof(
    fc.double(),
    fc.integer({ min: -2, max: 2 }),
    fc.constantFrom("a", "", "inf", "\ud800", true, null),
  );
  const names = fc.constantFrom("x", "y", "score", "__proto__", "constructor", "");
  const fields = {
    id: fc.nat(20),
    version: fc.constantFrom("1", "\ud800", "\ud801"),
    time: fc.nat(1e5),
    features: fc.dictionary(names, cell),
    attributes: fc.dictionary(names, cell),
    score: fc.oneof(cell, fc.array(fc.double(), { maxLength: 4 })),
    prediction: cell,
    label: cell,
  };
  const runs = fc.array(fc.tuple(fc.record(fields, { requiredKeys: [] }), fc.constantFrom(1, 3, 40)), {
    minLength: 3,
    maxLength: 25,
    size: "max",
  });
  const property = fc.asyncProperty(runs, fc.constantFrom(7, 60, "6h"), async (repeated, window) => {
    const events = [
      { features: { x: 1 }, score: 1, time: 0 },
      ...repeated.flatMap(([event, times]) => Array(times).fill(event)),
    ];
    const result = await replayEvents(events, { window, referenceEvents: 100 }, 23);
    expect(result.events.read).toBe(events.length);
    expect(JSON.stringify(result.alerts)).not.toMatch(/NaN|undefined/);
  });
  await fc.assert(property, { seed: 3, numRuns: 100 });
});

test("a restart that adds ignored features and missing values raises nothing on the same traffic", () => {
  const path = join(scratchFolder(), "state.db");
  const events = makeEvents(1500, 1, ({ features }, index) => {
    if (index % 3 === 0) Object.assign(features, { a: -999, job: "?" });
    features.region = `${"x".repeat(245)}😀${"y".repeat(30)}`;
  });
  const settings = { window: 300, referenceEvents: 600 };
  const first = liveEngine(settings, { path });
  first.send(events.slice(0, 600));
  first.engine.commit();
  first.store.close();
  const second = liveEngine({ ...settings, columns: { ignore: ["idle"], missing: ["-999", "?"] } }, { path });
  second.send(events.slice(600));
  expect(second.store.alerts.list()).toEqual([]);
  expect(second.windows().at(-1).features.a.missing).toBe(100);
});
