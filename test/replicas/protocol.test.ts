// Readers and the merger with no broker between them, so that deltas can be lost, repeated and delayed at will.
// The oracle is one engine that is given the same messages.
import fc from "fast-check";
import { expect, test } from "vitest";
import { pack, Unpacker } from "../../connectors/kafka/replicas/parcels.js";
import { Feed } from "../../connectors/kafka/feed.js";
import { silentLogger } from "../../src/logger.js";
import { condense } from "../../src/replicas/condense.js";
import { Hearing, paceOf } from "../../src/replicas/hearing.js";
import { Merger } from "../../src/replicas/merger.js";
import { NO_DIRECTIONS } from "../../src/replicas/protocol.js";
import { Reader } from "../../src/replicas/reader.js";
import { batchOf, makeEvents, messagesOf, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";

const SETTINGS = { window: "1h", lateness: "0s", referenceEvents: 200, attribution: { estimator: "copula" } };
const [HEAD, STEP] = [200, 1100];
const log = messagesOf(
  makeEvents(HEAD + 4 * STEP, 1, (event, index) => {
    event.time = START_MS + index * 1200;
    event.features = { a: event.features.a, job: event.features.job };
  }),
);

function group() {
  const live = liveEngine(SETTINGS);
  live.send(log.slice(0, HEAD).map(({ value }) => value));
  const merger = new Merger(live.engine, NO_DIRECTIONS, paceOf(10_000));
  const wire = [];
  let directions = merger.directions();
  const newReader = () => {
    const reader = new Reader({
      decode: (batch) => live.engine.decoder.slices(batch),
      directions: () => directions,
      recipeOf: () => ({ profile: live.engine.models.get("default").windows.profile, windowMs: 3_600_000 }),
      send: async (deltas) => void wire.push(...deltas.map((delta) => new Unpacker().add(pack(delta)[0]).value)),
      siftsRepeats: true,
      signal: new AbortController().signal,
    });
    return async (messages = log) => {
      const from = Number(reader.nextOffset("p0"));
      const some = messages.slice(from, from + STEP);
      await reader.push({
        partition: "p0",
        messages: some,
        fromOffset: `${from}`,
        nextOffset: `${from + some.length}`,
      });
      reader.setBacklog("p0", messages.length - from - some.length);
      await reader.flush();
    };
  };
  const take = (delta) => delta && merger.take(delta, 0);
  return { live, wire, newReader, take, commit: () => (directions = merger.directions()) };
}

function countsOf(live) {
  live.engine.finish();
  return [live.engine.progress.counts(), live.windows().map(({ count, features }) => [count, features.a.bins])];
}

test("whatever becomes of deltas, and however many read one partition, each event counts once", async () => {
  const alone = liveEngine(SETTINGS);
  alone.send(log.map(({ value }) => value));
  const expected = countsOf(alone);
  const step = fc.constantFrom("read", "read", "rival", "deliver", "deliver", "lose", "repeat", "swap", "commit");
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 8, maxLength: 14 }), async (steps) => {
      const { live, wire, newReader, take, commit } = group();
      const [read, rival] = [newReader(), newReader()];
      const [deliver, repeat] = [() => take(wire.shift()), () => take(wire[0])];
      const acts = { read, rival, commit, deliver, repeat, lose: () => wire.shift(), swap: () => wire.reverse() };
      for (const name of steps) await acts[name]();
      for (let round = 0; round < 8; round++) {
        await read();
        wire.splice(0).forEach(take);
        commit();
      }
      expect(countsOf(live)).toEqual(expected);
    }),
    { seed: 1, numRuns: 10 },
  );
});

test.each([
  ["the reference has changed", (delta) => (delta.decoded.batches[0].summarised.summary.reference = "other")],
  ["the window size has changed", (delta) => (delta.decoded.batches[0].summarised.windowMs = 60_000)],
  ["one of its events came on another partition", (_, live) => live.send([log[HEAD + 5].value], "p1")],
  ["its window has closed", (_, live) => live.engine.models.get("default").windows.closeDue(Infinity)],
])("a summary is turned down and its rows are asked for when %s", async (_, change) => {
  const { live, wire, newReader, take, commit } = group();
  const read = newReader();
  await read();
  change(wire[0], live);
  expect(take(wire.shift())).toBe("rewound");
  const before = live.engine.progress.counts().read;
  commit();
  await read();
  expect(wire[0].decoded.batches.map(({ length, features }) => [length, features.size])).toEqual([[STEP, 2]]);
  take(wire.shift());
  expect(live.engine.progress.counts().read).toBe(before + STEP);
});

test("a silent reader holds windows open, and so does what the others said before a quiet stream woke", () => {
  const backlog = new Map();
  const hearing = new Hearing(backlog, paceOf(10_000));
  const known = () => [...backlog].flatMap(([partition, messages]) => (messages < Infinity ? partition : []));
  for (const partition of ["a", "b", "gone"]) hearing.noteReport(partition, 0, 0);
  hearing.noteReport("a", 0, 5000);
  hearing.expect(["a", "b"], 7000);
  expect([...backlog]).toEqual([
    ["a", 0],
    ["b", Infinity],
  ]);
  hearing.noteRows("a", 20_000);
  for (const partition of ["a", "b"]) hearing.noteReport(partition, 0, 20_100);
  expect(known()).toEqual(["a"]);
  hearing.noteReport("b", 0, 24_100);
  expect(known()).toEqual(["a", "b"]);
});

test("misdated events that are scattered through a delta do not move the clock", () => {
  const { live } = group();
  const events = makeEvents(
    1200,
    2,
    (event, index) => (event.time = START_MS + (index % 100 === 50 ? 86_400_000 : 300_000)),
  );
  const recipe = { profile: live.engine.models.get("default").windows.profile, windowMs: 3_600_000 };
  const batches = condense([batchOf(events)], () => recipe);
  live.engine.ingest({ partition: "p0" }, { batches, labels: [], updates: [], rejections: [] });
  expect(batches.some((batch) => "summarised" in batch)).toBe(true);
  expect(live.windows()).toEqual([]);
});

test("a starting point is void once another replica has read the partition, and stands until one has", async () => {
  const offsets = new Map([["kafka:again:0", "7"]]);
  const sink = { nextOffset: (name) => offsets.get(name), push: async () => {}, setBacklog() {} };
  const feed = new Feed(sink, silentLogger);
  feed.startIfUnseen("kafka:latest:0", 40);
  await feed.saveStart("kafka:latest:0");
  expect(feed.position("kafka:latest:0")).toBe(40);
  feed.topicAbsent("again");
  offsets.set("kafka:again:0", "3");
  feed.topicPresent("again", [0, 1]);
  offsets.set("kafka:again:1", "500").set("kafka:latest:0", "900");
  expect(["again:0", "again:1", "latest:0"].map((name) => feed.position(`kafka:${name}`))).toEqual([3, 500, 900]);
});

test("a gap is counted once, and the next reader knows which topic its offset is in", async () => {
  const live = liveEngine(SETTINGS);
  const merger = new Merger(live.engine, NO_DIRECTIONS, paceOf(10_000));
  const newReader = () =>
    new Reader({
      decode: (batch) => live.engine.decoder.slices(batch),
      directions: () => merger.directions(),
      recipeOf: () => undefined,
      send: async (deltas) => deltas.forEach((delta) => merger.take(delta, 0)),
      siftsRepeats: true,
      signal: new AbortController().signal,
    });
  const reader = newReader();
  const gap = { cause: "retention", from: 0, to: 7 };
  await reader.push({ partition: "p0", messages: [], nextOffset: "7", logId: "second", gap });
  await reader.push({ partition: "p0", messages: log.slice(7, 9), nextOffset: "9", logId: "second" });
  await reader.flush(["p0"]);
  expect(live.engine.progress.gaps).toMatchObject({ lostMessages: 7, latest: [gap] });
  expect([newReader().nextOffset("p0"), newReader().logId("p0")]).toEqual(["9", "second"]);
});
