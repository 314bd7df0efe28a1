// The state's way through a compacted topic, with the records in an array. test/agent/replicas.test.ts has the broker.
import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import Sqlite from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { StateFollower } from "../../../connectors/kafka/replicas/state-follower.js";
import { recordsOf } from "../../../connectors/kafka/replicas/state-records.js";
import { Standby } from "../../../connectors/sqlite/standby.js";
import { silentLogger } from "../../../src/logger.js";
import { NO_DIRECTIONS } from "../../../src/replicas/protocol.js";
import { SETTINGS } from "../../fixtures/state/stream.js";
import { makeEvents } from "../../support/events.js";
import { liveEngine } from "../../support/live-engine.js";
import { scratchFolder } from "../../support/scratch.js";

const commitOf = (origin, schema = 1) => ["commit", { origin, schema, directions: NO_DIRECTIONS }];

function follow(topic) {
  const folder = scratchFolder();
  const standby = new Standby(join(folder, "replica.db"));
  onTestFinished(() => standby.close());
  const follower = new StateFollower(standby, silentLogger);
  const read = (records) => follower.push({ messages: records, nextOffset: String(records.at(-1).offset + 1) });
  const copy = async () => {
    const path = join(scratchFolder(), "copy.db");
    await standby.copyTo(path);
    return path;
  };
  for (const record of topic) read([record]);
  return { follower, folder, read, copy };
}

function tablesIn(path) {
  const database = new Sqlite(path, { readonly: true });
  onTestFinished(() => void database.close());
  const names = database.prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'local%'");
  const texts = (name) =>
    database
      .prepare(`SELECT * FROM ${name}`)
      .raw()
      .all()
      .map((row) => row.map((cell) => (Buffer.isBuffer(cell) ? cell.toString("base64") : cell)).join());
  return Object.fromEntries(
    names
      .pluck()
      .all()
      .map((name) => [name, name === "sqlite_sequence" ? texts(name).sort() : texts(name)]),
  );
}

function topicOf() {
  const [records, splitKeys] = [[], new Map()];
  const write = (entries) => {
    for (const record of recordsOf(entries, splitKeys)) records.push({ ...record, offset: records.length });
  };
  const compacted = () =>
    records.filter(({ key, value }, at) => value && records.findLastIndex((r) => r.key === key) === at);
  return { records, write, compacted };
}

test("every table comes through whole, before and after compaction, and large values leave no parts behind", async () => {
  const { records, write, compacted } = topicOf();
  write([["origin", "one"]]);
  const mirror = {
    isEmpty: true,
    write: async (rows) => write([...rows.map(({ key, row }) => [key, row]), commitOf("one")]),
  };
  const path = join(scratchFolder(), "state.db");
  const settings = { window: 100, referenceEvents: 100, retention: { windows: 3, summaries: 2, deadLetters: 0 } };
  const { send, engine, store } = liveEngine(settings, { path, mirror });
  const events = makeEvents(600, 1);
  for (const [round, megabytes] of [3, 2, 0].entries()) {
    send([
      ...events.slice(200 * round, 200 * round + 200),
      "bad",
      { id: `e${round}`, label: 1 },
      { id: "early", label: 0 },
    ]);
    store.traffic.save("big", randomBytes(megabytes * 1e6));
    engine.commit();
    await engine.saved();
  }
  store.close();
  expect(records.some(({ key }) => key.endsWith("#2"))).toBe(true);
  expect(compacted().filter(({ key }) => key.includes("#"))).toEqual([]);
  for (const topic of [records, compacted()]) expect(tablesIn(await follow(topic).copy())).toEqual(tablesIn(path));
});

test("a copy of another state starts over, and a later schema is refused", () => {
  const { records, write } = topicOf();
  write([["origin", "one"], commitOf("one"), commitOf("another"), commitOf("one", 99)]);
  const { follower, read, folder } = follow(records.slice(0, 2));
  expect([follower.position, follower.commit.origin]).toEqual(["2", "one"]);
  read([records[2]]);
  expect([follower.position, follower.commit]).toEqual([null, null]);
  expect(readdirSync(folder).filter((name) => name.endsWith(".spare"))).toHaveLength(1);
  // Rows and commits without their origin are passed over.
  read([records[1]]);
  expect(follower.commit).toBeNull();
  expect(() => follow([records[0], records[3]])).toThrow("Upgrade this replica");
});

test("a state topic of version 1 opens whole", async () => {
  const fixture = (name) => readFileSync(new URL(`../../fixtures/state/v1/${name}`, import.meta.url));
  const records = JSON.parse(gunzipSync(fixture("topic.json.gz")).toString());
  const { copy } = follow(
    records.map(([key, value], offset) => ({ key, value: Buffer.from(value, "base64"), offset })),
  );
  const { windows, store } = liveEngine(SETTINGS, { path: await copy() });
  const published = JSON.parse(fixture("published.json").toString());
  expect({ windows: windows("loan"), alerts: store.alerts.list() }).toMatchObject({
    windows: published.windows,
    alerts: published.alerts,
  });
});
