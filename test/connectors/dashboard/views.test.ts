// The expected values come from the stored window reports, which the views never read for their series.
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { historyOfReports } from "../../../connectors/dashboard/history.js";
import { ALL_TIME, MOST_BUCKETS, select } from "../../../connectors/dashboard/selection.js";
import { addDashboardRoutes } from "../../../connectors/http/dashboard-routes.js";
import { createServer } from "../../../connectors/http/server.js";
import { columnView } from "../../../connectors/dashboard/column-view.js";
import { reportReference } from "../../../src/evaluation/reference-report.js";
import { silentLogger } from "../../../src/logger.js";
import { configOf, makeEvents, START_MS } from "../../support/events.js";
import { liveEngine } from "../../support/live-engine.js";

const ROWS = 100;
const MINUTE = 60_000;

/** Windows of a minute. `change` is given each event and its window's number. */
function agentWith(windows, change = () => {}, settings = {}) {
  const live = liveEngine({ window: ROWS, referenceEvents: 4 * ROWS, ...settings });
  const events = makeEvents(windows * ROWS, 3, (event, index) => {
    const { a, job } = event.features;
    Object.assign(event, { features: { a, job, constructor: index % 3 }, time: START_MS + (index * MINUTE) / ROWS });
    change(event, Math.floor(index / ROWS));
  });
  live.send(events);
  const server = createServer(silentLogger);
  onTestFinished(() => server.close());
  addDashboardRoutes(server, { ...live, silences: { inForce: () => [] } });
  const ask = (view, query = {}) =>
    server.inject({ url: `/v1/dashboard/${view}`, query: { model: "default", ...query } });
  return { ...live, ask, get: async (view, query) => (await ask(view, query)).json() };
}

test("a long range is bounded, and one bad window still shows in its bucket", async () => {
  const { get, windows } = agentWith(130, (event, window) => {
    if (window === 77) event.features.a += 2;
    if (window === 90) event.features.job = null;
  });
  const reports = windows();
  const { buckets, rows } = await get("drift");
  expect(buckets.map(({ windows }) => windows)).toEqual(Array(65).fill(2));
  const flagged = reports.filter(({ features }) => features.a.drift.drifted).map(({ sequence }) => sequence);
  expect(flagged).toContain(77);
  expect([rows[0].name, rows[0].drifted]).toEqual(["a", flagged.map((sequence) => Math.floor(sequence / 2))]);
  const largest = ({ first, last }) =>
    Math.max(...reports.slice(first, last + 1).map(({ features }) => features.a.drift.effect));
  expect(rows[0].effect).toEqual(buckets.map((bucket) => expect.closeTo(largest(bucket), 3)));

  const a = await get("column", { name: "a", window: "77" });
  expect([a.sequences[38], a.bands[2].values[38]]).toEqual([77, reports[77].features.a.quantiles.p50]);
  expect(a.current.bins).toEqual(reports[77].features.a.bins);
  const job = await get("column", { name: "job" });
  expect(job.missing.flatMap((share, at) => (share > 0 ? [[at, share]] : []))).toEqual([[45, 1]]);
  expect(job.bands[0]).toMatchObject({ name: "clerk" });
  expect(job.bands[0].values[0]).toBe(reports[job.sequences[0]].features.job.categories.clerk / ROWS);
  expect((await get("drift", { search: "O", offset: "1", limit: "1" })).rows).toHaveLength(1);
  expect((await get("timeline", { last: "10m" })).buckets.map(({ first }) => first)).toEqual(
    reports.slice(-10).map(({ sequence }) => sequence),
  );
});

test("a window of one event is never taken for the worst", async () => {
  const { get, send, wait, windows } = agentWith(
    8,
    (event, window) => {
      if (window >= 4) event.features.a += 1.5;
    },
    { window: "1m", lateness: 0 },
  );
  send([{ features: { a: 50, job: "clerk", constructor: 0 }, score: 0.5, time: START_MS + 8 * MINUTE }]);
  wait(10 * MINUTE);
  expect(windows().at(-1).count).toBe(1);
  expect((await get("drift")).rows[0]).toMatchObject({
    name: "a",
    drifted: [4, 5, 6, 7],
    effect: [...Array(8).fill(expect.any(Number)), null],
  });
  const { id } = (await get("incidents")).alerts.find(({ kind }) => kind === "drift");
  const { columns, impact } = (await get("incident", { id })).evidence;
  expect([columns[0].name, columns[0].window.count, impact.events]).toEqual(["a", ROWS, 4 * ROWS + 1]);
});

test("late labels reach the charts, and digests expire with their windows", async () => {
  const { get, send, windows } = agentWith(8, undefined, { retention: { windows: 5, rollUps: 0 } });
  send(Array.from({ length: 60 }, (_, row) => ({ id: `e${6 * ROWS + row}`, label: row % 2 })));
  const { buckets, performance } = await get("timeline");
  expect(buckets.map(({ first }) => first)).toEqual([3, 4, 5, 6, 7]);
  expect(performance.map(({ accuracy }) => accuracy)).toEqual(windows().map((report) => report.performance.accuracy));
  expect(performance.map(({ labelled }) => labelled)).toEqual([0, 0, 0, 60, 0]);
  expect((await get("fairness")).history.equalOpportunity[3].value).toBe(windows()[3].fairness.sex.equalOpportunity);
  expect(await get("column", { name: "a", window: "0" })).toMatchObject({ window: null, current: null });
});

test("a report's history in memory gives what the agent's gives from SQLite", async () => {
  const { get, engine, windows } = agentWith(6);
  const history = historyOfReports(reportReference("default", engine.models.get("default").windows.profile), windows());
  for (const name of ["a", "job", "constructor"]) {
    const inMemory = await columnView(
      await select(history, ALL_TIME),
      { name, output: false },
      configOf().model("default").alerts,
    );
    expect(inMemory.current).not.toBeNull();
    expect(await get("column", { name })).toEqual(JSON.parse(JSON.stringify(inMemory)));
  }
  expect(await get("column", { name: "toString" })).toMatchObject({ current: null, reference: null });
});

test("bad queries are refused with the cause", async () => {
  const { ask } = agentWith(4);
  for (const [view, query, status, message] of [
    ["timeline", { model: "defualt" }, 404, 'Did you mean "default"'],
    ["timeline", { last: "soon" }, 400, "last: Give a duration"],
    ["drift", { limit: "101" }, 400, "limit"],
    ["column", {}, 400, "name: Give a name"],
    ["incident", { id: "none" }, 404, "No incident"],
  ]) {
    const response = await ask(view, query);
    expect([response.statusCode, response.json().error]).toEqual([status, expect.stringContaining(message)]);
  }
});

test("windows of any lengths, with any pauses, are each in one of a bounded number of ordered buckets", async () => {
  const ms = fc.constantFrom(0, 1000, MINUTE, 15 * MINUTE, 1440 * MINUTE);
  const property = fc.asyncProperty(fc.array(fc.tuple(ms, ms), { maxLength: 400, size: "max" }), async (shapes) => {
    let clock = START_MS;
    const heads = shapes.map(([pause, length], sequence) => ({
      sequence,
      version: "",
      count: 7,
      startMs: (clock += pause),
      endMs: (clock += length),
    }));
    const { frame } = await select({ sequences: () => [...heads.keys()], head: (at) => heads[at] }, ALL_TIME);
    expect(frame.buckets.length).toBeLessThanOrEqual(MOST_BUCKETS);
    expect(frame.buckets.map(({ first }) => first)).toEqual(
      [-1, ...frame.buckets.map(({ last }) => last)].slice(0, -1).map((last) => last + 1),
    );
    expect(frame.buckets.reduce((total, { events }) => total + events, 0)).toBe(7 * heads.length);
  });
  await fc.assert(property, { seed: 6, numRuns: 60 });
});
