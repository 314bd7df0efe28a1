import { join } from "node:path";
import { expect, test } from "vitest";
import { fingerprintsOf, RecentEvents } from "../../src/pipeline/recent-events.js";
import { batchOf, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";
import { scratchFolder } from "../support/scratch.js";

const event = { id: "r-1", time: START_MS, features: { a: 1, b: 2 }, score: 0.5 };
const reasonsOf = ({ rejections }) => rejections.map(({ reason }) => reason);

test("a retry counts once, also in another batch, on another partition and after a restart", () => {
  const path = join(scratchFolder(), "state.db");
  const before = liveEngine({}, { path });
  expect(reasonsOf(before.send([event, event]))).toEqual(["duplicate"]);
  before.engine.commit();
  before.store.close();
  const restamped = { ...event, time: START_MS + 5, features: { b: 2, a: 1 } };
  const wider = { ...event, id: "r-2", features: { c: 3 } };
  expect(reasonsOf(liveEngine({}, { path }).send([wider, restamped], "p1"))).toEqual(["duplicate"]);
});

test("events that differ, have no id, or were refused the first time are no repeats", () => {
  const { send } = liveEngine({ window: "1h" });
  const others = [
    { score: 0.6 },
    { features: { a: 2, b: 1 } },
    { version: "2" },
    { model: "m" },
    { id: null },
    { id: null },
  ];
  expect(reasonsOf(send([event, ...others.map((change) => ({ ...event, ...change }))]))).toEqual([]);
  expect(reasonsOf(send([{ ...event, id: "r-3", time: null }]))).toEqual(["invalid"]);
  expect(reasonsOf(send([{ ...event, id: "r-3" }]))).toEqual([]);
  expect(reasonsOf(liveEngine({ retention: { ids: 0 } }).send([event, event]))).toEqual([]);
});

test("the latest events are all remembered, the oldest are not, and no two ids are confused", () => {
  const batch = batchOf(Array.from({ length: 20_000 }, (_, id) => ({ ...event, id })));
  const fingerprints = [...fingerprintsOf(batch)];
  const recent = new RecentEvents(3000);
  expect(recent.sift([batch]).repeats).toEqual([]);
  expect(new Set(fingerprints).size).toBe(20_000);
  expect(fingerprints.slice(-3000).every((one) => recent.has(one))).toBe(true);
  expect(fingerprints.slice(0, -6000).some((one) => recent.has(one))).toBe(false);
});
