import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { Inbox } from "../../../connectors/sqlite/inbox.js";
import { STATE_MIGRATIONS } from "../../../connectors/sqlite/migrations.js";
import { AFTERWARDS, IN_INBOX, SETTINGS, STORED } from "../../fixtures/state/stream.js";
import { START_MS } from "../../support/events.js";
import { liveEngine } from "../../support/live-engine.js";
import { scratchFolder } from "../../support/scratch.js";
import { alertOf } from "../notify/support.js";

const nowMs = START_MS + 7_200_000;

test.each(STATE_MIGRATIONS.map((_, index) => index + 1))(
  "a state of version %d opens whole and carries on",
  (version) => {
    const fixture = (name) => readFileSync(new URL(`../../fixtures/state/v${version}/${name}`, import.meta.url));
    const folder = scratchFolder();
    for (const name of ["state.db", "inbox.db"]) writeFileSync(join(folder, name), gunzipSync(fixture(`${name}.gz`)));
    const stored = liveEngine(SETTINGS, { path: join(folder, "state.db"), nowMs });
    const { store, engine } = stored;
    const published = {
      windows: stored.windows("loan"),
      alerts: store.alerts.list(),
      audits: store.audits.list(10),
      letters: store.deadLetters(10),
    };
    expect(published).toMatchObject(JSON.parse(fixture("published.json").toString()));
    expect(engine.models.get("warming").warmUpCount).toBe(1);
    expect(engine.models.get("loan").recentRows(4096).length).toBe(350);

    const inbox = new Inbox(join(folder, "inbox.db"));
    onTestFinished(() => inbox.close());
    stored.send(
      [...inbox.read(Number(engine.progress.offsets.get("http")), 100).map(({ value }) => value), ...AFTERWARDS],
      "http",
    );
    const fresh = liveEngine(SETTINGS, { nowMs });
    fresh.send(STORED, "http");
    fresh.send([...IN_INBOX, ...AFTERWARDS], "http");
    const countsOf = (live) => ({
      events: live.engine.progress.counts(),
      windows: live
        .windows("loan")
        .map(({ count, features, fairness, performance }) => [
          count,
          features.a.bins,
          fairness.sex.groups.F.count,
          performance.labelled,
        ]),
      alerts: live.store.alerts.list().map(({ id, state }) => [id, state]),
    });
    expect(countsOf(stored)).toEqual(countsOf(fresh));
    expect(countsOf(stored).windows.map((window) => window.at(-1))).toEqual([300, 0, 0, 100, 0]);
  },
);

test.each([
  ["from a later version", (path) => new Sqlite(path).exec("PRAGMA user_version = 99").close(), "Upgrade Plumbline"],
  [
    "of another program",
    (path) => new Sqlite(path).exec("CREATE TABLE other (x)").close(),
    "belongs to another program",
  ],
  ["that is damaged", (path) => writeFileSync(path, "not a database ".repeat(100)), "is damaged"],
])("a database %s is refused and left as it is", (_, prepare, message) => {
  const path = join(scratchFolder(), "state.db");
  prepare(path);
  const before = readFileSync(path);
  expect(() => liveEngine({}, { path })).toThrow(message);
  expect(readFileSync(path)).toEqual(before);
});

test("windows, summaries and dead letters stay within their retention, and the counts stay whole", () => {
  const { send, store, windows, engine } = liveEngine({
    window: 10,
    referenceEvents: 100,
    retention: { windows: 5, rollUps: 0, summaries: 2, deadLetters: 3 },
  });
  for (let round = 0; round < 20; round++)
    send([...Array(10).fill({ features: { x: round }, score: 1 }), `bad ${round}`]);
  expect(windows().map(({ sequence }) => sequence)).toEqual([15, 16, 17, 18, 19]);
  expect([...store.windows.summaries("default")]).toHaveLength(2);
  expect(store.deadLetters(10).map(({ payload }) => payload)).toEqual(["bad 17", "bad 18", "bad 19"]);
  expect(engine.progress.counts()).toEqual({ read: 220, accepted: 200, rejected: 20 });
});

test("finished audits and resolved alerts stay within their retention, and those still open outlast it", () => {
  const { store } = liveEngine({ retention: { audits: 100, alerts: 100 } });
  for (let round = 0; round <= 130; round++) {
    const id = store.audits.queue({ model: "loan", version: `${round}`, uri: "model.onnx", trigger: "request" }, nowMs);
    store.saveAlert(alertOf(`${round}`), "fired", nowMs);
    if (round === 0) continue;
    store.audits.finish({ id, baselineVersion: null, report: { checks: [] } }, null, nowMs);
    store.saveAlert(alertOf(`${round}`, { state: "resolved" }), "resolved", nowMs);
  }
  const kept = ["0", ...Array.from({ length: 100 }, (_, index) => `${31 + index}`)];
  expect(store.audits.list(1000).map(({ version }) => version)).toEqual(kept);
  expect(store.alerts.list().map(({ id }) => id)).toEqual(kept);
});
