// The oracle of a roll-up is an engine whose windows are as long as the roll-up.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { ALL_TIME, select } from "../../connectors/dashboard/selection.js";
import { batchOf, makeEvents, START_MS } from "../support/events.js";
import { liveEngine } from "../support/live-engine.js";
import { scratchFolder } from "../support/scratch.js";

/** Nearest neighbours are slow, and only the test of an empty sample needs them. */
const QUICK = { referenceEvents: 100, attribution: { estimator: "copula" } };
const timed = (event, index) => (event.time = START_MS + 1000 * index);
const labelsOf = (events) => events.map(({ id, score }) => ({ id, label: Number(score > 0.4) }));

test("old windows become one of the same events, with their late labels, and then expire", async () => {
  const events = makeEvents(1800, 1, timed);
  const retention = { windows: 5, rollUps: 2, rollUpWindows: 4 };
  const fine = liveEngine({ window: 100, ...QUICK, retention });
  const coarse = liveEngine({ window: 400, ...QUICK });
  for (const { send } of [fine, coarse]) {
    send(events.slice(0, 1200));
    // These come after the roll-up of their windows was made, and before it takes their place.
    send(labelsOf(events.slice(850, 1150)));
    send(events.slice(1200));
  }
  const kept = fine.windows();
  expect(kept.map(({ sequence, rolledUp }) => [sequence, rolledUp])).toEqual([
    [7, { windows: 4, firstSequence: 4 }],
    [11, { windows: 4, firstSequence: 8 }],
    ...[12, 13, 14, 15, 16, 17].map((sequence) => [sequence, undefined]),
  ]);
  const figures = ({ start, end, count, features, fairness, performance }) => ({
    place: [start, end, count],
    features: Object.values(features).map(({ bins, quantiles, excir }) => [bins, quantiles, excir?.toFixed(9)]),
    labels: [fairness.sex.groups.F.labelled, performance.labelled, performance.accuracy.toFixed(9)],
  });
  expect(figures(kept[1])).toEqual(figures(coarse.windows()[2]));
  expect(kept[1].performance.labelled).toBe(300);

  const { frame } = await select(fine.store.windows.digests.history("default"), ALL_TIME);
  expect(frame.buckets.map((bucket) => bucket.events)).toEqual([400, 400, 100, 100, 100, 100, 100, 100]);
});

test("a roll-up holds one version and one reference, and no window is lost or counted twice", () => {
  const events = makeEvents(1500, 1, (event, index) => timed(event, index) && (event.version = String(index % 2)));
  const retention = { windows: 5, rollUpWindows: 5 };
  const { send, windows, engine } = liveEngine({ window: "100s", lateness: 0, ...QUICK, retention });
  send(events.slice(0, 450));
  engine.pinPeriod("default", START_MS + 200_000, START_MS + 400_000);
  send(events.slice(450));
  engine.finish();
  const rolled = windows().filter(({ rolledUp }) => rolledUp);
  expect(new Set(rolled.map(({ version, reference }) => version + reference)).size).toBe(4);
  for (const version of ["0", "1"])
    expect(windows().reduce((total, window) => total + (window.version === version ? window.count : 0), 0)).toBe(750);
});

test("once every bound is met, no table grows and the file reuses its pages", () => {
  const path = join(scratchFolder(), "state.db");
  const retention = { windows: 4, summaries: 2, rollUps: 2, deadLetters: 5, predictions: 200, ids: 200 };
  const { send, engine } = liveEngine({ window: 100, ...QUICK, retention }, { path });
  const usual = makeEvents(100, 1);
  function sizeAfter(from, to) {
    for (let round = from; round < to; round++) {
      const events = usual.map((event) => ({ ...event, id: `${1000 + round} ${event.id}` }));
      const orphans = events.map(({ id }) => ({ id: `no ${id}`, label: 1 }));
      send([...events, ...labelsOf(events.slice(50)), ...orphans, "bad"]);
      engine.commit();
    }
    const reader = new Sqlite(path, { readonly: true });
    const tables = reader.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").pluck().all();
    const rows = tables.map((name) => [name, reader.prepare(`SELECT count(*) FROM ${name}`).pluck().get()]);
    const pages = reader.pragma("page_count", { simple: true });
    reader.close();
    return { rows, pages };
  }
  const [early, late] = [sizeAfter(0, 12), sizeAfter(12, 36)];
  expect(late.rows).toEqual(early.rows);
  expect(late.pages).toBeLessThanOrEqual(1.05 * early.pages);
});

test("a flood of categories is counted in the window's overflow", () => {
  const { send, windows } = liveEngine({ window: 400, referenceEvents: 400 });
  send(makeEvents(800, 1, (event, index) => index >= 400 && (event.features.job = `job ${index}`)));
  expect(windows().map(({ overflow }) => overflow)).toEqual([
    undefined,
    { categories: { job: 400 - 256 }, columns: 0 },
  ]);
});

test.each([true, false])(
  "with rows: %s, every kind of row reaches the disk and the state topic, or none does",
  (rows) => {
    const folder = scratchFolder();
    const mirrored = [];
    const write = async (changes) => void mirrored.push(...changes.flatMap(({ row }) => Object.values(row ?? {})));
    const mirror = { isEmpty: true, write };
    const { send, engine, store } = liveEngine(
      { window: 40, referenceEvents: 100, retention: { rows, windows: 2 } },
      { path: join(folder, "state.db"), mirror },
    );
    const planted = (mark) => (event, index) => (event.id = `planted-${mark}-${index}`);
    send(makeEvents(100, 1, planted("reference")));
    send(makeEvents(120, 2, planted("sample")));
    send(makeEvents(1, 3, planted("waiting")));
    send(makeEvents(1, 4, (event) => Object.assign(event, { id: "planted-warming", model: "other" })));
    send([{ id: "planted-label", label: 1 }, "planted-letter"]);
    store.pairs.offer({ key: "k", side: "request", id: "planted-half", blocks: [], timeMs: 0 }, "p0", 0);
    store.ledgers.save({ model: "default", version: "1", basis: "b" }, { entries: ["planted-ledger"] }, 1, []);
    const id = store.audits.queue({ model: "default", version: "2", uri: "u", trigger: "update" }, 0);
    store.audits.finish({ id, baselineVersion: "1", report: { checks: [{ examples: ["planted-example"] }] } }, null, 0);
    engine.commit();

    const bytes = readdirSync(folder).map((name) => readFileSync(join(folder, name), "latin1"));
    const marks = ["reference", "sample", "waiting", "warming", "label", "letter", "half", "ledger", "example"];
    for (const written of [bytes.join(), mirrored.join()])
      expect(marks.filter((mark) => written.includes(`planted-${mark}`))).toEqual(rows ? marks : []);
  },
);

test.each([undefined, { origin: "file", rows: batchOf(makeEvents(500, 2)), thinning: 1 }])(
  "without rows, restarts change no count, bin or alert, and labels join until the next (%#)",
  (referenceFile) => {
    const events = makeEvents(3000, 1, (event, index) => timed(event, index) && index >= 1500 && event.features.idle++);
    const settings = { window: "500s", referenceEvents: 500 };
    const usual = liveEngine(settings, { referenceFile });
    usual.send(events);
    usual.wait(60_000);

    const path = join(scratchFolder(), "state.db");
    const open = () => liveEngine({ ...settings, retention: { rows: false } }, { path, referenceFile });
    let live = open();
    for (const [from, to] of [
      [0, 700],
      [700, 1890],
      [1890, 3000],
    ]) {
      live.send(events.slice(from, to));
      if (from === 0) live.send(labelsOf(events.slice(0, 50)));
      live.engine.commit();
      live.store.close();
      live = open();
    }
    live.wait(60_000);
    const outcome = ({ windows, store }) => ({
      windows: windows().map(({ count, features }) => [count, features.idle.bins, features.a.excir.toFixed(9)]),
      alerts: store.alerts.list().map(({ kind, subjects, state }) => [kind, subjects, state]),
    });
    expect(outcome(live)).toEqual(outcome(usual));
    expect(outcome(live).alerts).toEqual([["drift", ["idle"], "firing"]]);
    expect(live.windows()[0].performance.labelled).toBe(50);
    expect(() => live.engine.pinPeriod("default", 0, Date.now())).toThrow("retention.rows is false");

    // This window closes with none of its rows at hand.
    live.wait(500_000);
    expect(live.windows().reduce((total, { count }) => total + count, 0)).toBe(3000);
    expect(live.store.alerts.list()).toHaveLength(1);
  },
);
