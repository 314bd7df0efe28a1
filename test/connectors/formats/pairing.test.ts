import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Inbox } from "../../../connectors/sqlite/inbox.js";
import { slicesOf } from "../../../src/pipeline/slices.js";
import { scratchFolder } from "../../support/scratch.js";
import { call, intake } from "./support.js";

const MINUTE = 60_000;
const numbered = (n) => call({ instances: [[n, 0]] }, { predictions: [n] }, `c${n}`);

test("however halves are ordered, repeated and spread over partitions, each whole call gives its row once", async () => {
  const arrival = fc.record({ n: fc.nat(7), side: fc.nat(1), topic: fc.constantFrom("a", "b") });
  const property = fc.asyncProperty(fc.array(arrival, { maxLength: 30, size: "max" }), async (arrivals) => {
    const { send, engine, store } = intake();
    const rows = [];
    for (const { n, side, topic } of arrivals) rows.push(...(await send([numbered(n)[side]], topic)).rows);
    const seen = new Set(arrivals.map(({ n, side }) => `${n} ${side}`));
    const whole = [0, 1, 2, 3, 4, 5, 6, 7].filter((n) => seen.has(`${n} 0`) && seen.has(`${n} 1`));
    expect(rows.map(({ id, features, prediction }) => [id, features.x0, prediction]).sort()).toEqual(
      whole.map((n) => [`c${n}`, n, n]),
    );
    expect(engine.progress.pairs).toMatchObject({ paired: whole.length, duplicates: arrivals.length - seen.size });
    expect(store.pairs.waiting).toBe(seen.size - 2 * whole.length);
  });
  await fc.assert(property, { seed: 5, numRuns: 15 });
});

test("a half expires after its wait, but not while its partner may be unread, and is then a counted dead letter", async () => {
  const { send, engine, store, clock } = intake();
  await send([numbered(1)[0], numbered(2)[1], ...numbered(3)]);
  const waitingAfter = (ms) => ((clock.nowMs += ms), engine.advance(), store.pairs.waiting);
  expect(waitingAfter(9 * MINUTE)).toBe(2);
  engine.progress.backlog.set("other", 5);
  expect(waitingAfter(60 * MINUTE)).toBe(2);
  engine.progress.backlog.set("other", 0);
  expect(waitingAfter(0)).toBe(0);
  expect(engine.progress.pairs).toEqual({ paired: 1, duplicates: 0, unpairedRequests: 1, unpairedResponses: 1 });
  expect(engine.progress.counts()).toEqual({ read: 3, accepted: 1, rejected: 2 });
  expect(store.deadLetters(5)).toMatchObject([
    { reason: "unpaired", partition: "logs", position: 0, detail: expect.stringMatching(/^No response .* in time/) },
    { reason: "unpaired", position: 1, payload: expect.stringContaining('"id":"c2"') },
  ]);
  // The finished call's id has been forgotten too.
  expect((await send(numbered(3))).rows).toHaveLength(1);
});

test.each([{ halves: 3 }, { halvesMb: 0.0005 }])("past %j the oldest halves go", async (retention) => {
  const { send, engine, store } = intake({ retention });
  await send([0, 1, 2, 3, 4, 5, 6, 7].map((n) => numbered(n)[0]));
  expect(store.pairs.waiting).toBeLessThanOrEqual(3);
  expect(store.pairs.waiting + engine.progress.pairs.unpairedRequests).toBe(8);
  expect(store.deadLetters(1)[0].detail).toMatch(/room/);
  expect((await send([numbered(7)[1], numbered(0)[1]])).rows).toMatchObject([{ id: "c7" }]);
});

test("what waits, and what was paired, is saved by a commit and only by a commit", async () => {
  const path = join(scratchFolder(), "state.db");
  const first = intake({}, { path });
  await first.send([numbered(1)[0], ...numbered(2)]);
  first.engine.commit();
  await first.send([numbered(1)[1]]);
  first.store.close();
  const second = intake({}, { path });
  expect((await second.send([numbered(1)[1], ...numbered(2)])).rows).toMatchObject([{ id: "c1" }]);
  expect(second.engine.progress.pairs).toMatchObject({ paired: 2, duplicates: 2 });
});

test("dead letters that a topic is owed outlast their retention and a restart, and are offered only once committed", async () => {
  const [settings, path] = [{ retention: { deadLetters: 1 } }, join(scratchFolder(), "state.db")];
  const payloads = ({ letters }) => letters.unsent(10).letters.map(({ payload }) => payload);
  const first = intake(settings, { path });
  first.store.letters.holdUnsent();
  await first.send(["a", "b", "c"]);
  expect(payloads(first.store)).toEqual([]);
  first.engine.commit();
  expect(payloads(first.store)).toEqual(["a", "b", "c"]);
  first.store.letters.markSent(1);
  first.engine.commit();
  first.store.letters.markSent(2);
  first.store.close();
  const { store } = intake(settings, { path });
  store.letters.holdUnsent();
  expect(payloads(store)).toEqual(["b", "c"]);
  store.letters.markSent(3);
  expect(store.deadLetters(10)).toMatchObject([{ payload: "c" }]);
});

test("a half that was posted keeps its headers in the inbox, for a start after a crash", async () => {
  const inbox = new Inbox(join(scratchFolder(), "inbox.db"));
  inbox.append(
    numbered(1).map(({ value, headers }, offset) => ({ value: Buffer.from(value), headers, offset, timestamp: 0 })),
    0,
  );
  const recovered = inbox.read(0, 10);
  inbox.close();
  expect((await intake().send(recovered)).rows).toMatchObject([{ id: "c1" }]);
});

test("each slice of a batch says where to resume, since the next may have to wait", () => {
  const messages = Array.from({ length: 3000 }, (_, index) => ({ value: "", offset: 2 * index }));
  const slices = [...slicesOf({ partition: "p", topic: "t", messages, nextOffset: "7000" })];
  expect(slices.map(({ topic, nextOffset }) => [topic, nextOffset])).toEqual([
    ["t", "4096"],
    ["t", "7000"],
  ]);
});
