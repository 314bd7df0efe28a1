import { expect, test } from "vitest";
import { markSilenced, MOST_SILENCES } from "../../../src/alerts/silence.js";
import { alertOf, eventually, startHook, startOutbox } from "./support.js";

const A = alertOf("a");
const WIDER = { ...A, subjects: ["age", "job"] };
const HOUR_MS = 3_600_000;

async function start() {
  const hook = await startHook();
  return { hook, ...(await startOutbox({ hook: { webhook: hook.url } })) };
}

test.each([
  [[{ model: "loan" }], ["age"], true],
  [[{ model: "churn" }], ["age"], false],
  [[{ model: "loan", kind: "audit" }], ["age"], false],
  [[{ subject: "age" }], ["age", "job"], false],
  [[{ subject: "age" }, { subject: "job" }], ["age", "job"], true],
  [[{ subject: "age" }], [], false],
  [[{ kind: "drift" }], [], true],
])("%j over %j: %s", async (matchers, subjects, silenced) => {
  const agent = await startOutbox({});
  expect(markSilenced({ ...A, subjects }, matchers.map(agent.silence)).silenced).toBe(silenced);
});

test("an alert still firing when its silence ends is delivered then, and one that is over is not", async () => {
  const agent = await start();
  agent.silence({ kind: "drift" });
  agent.change("fired", A);
  for (const change of ["fired", "resolved"]) agent.change(change, alertOf("b"));
  await eventually(agent.outcomes).toEqual(["a fired silenced", "b fired silenced", "b resolved unneeded"]);
  agent.skip(HOUR_MS);
  await eventually(agent.hook.heard).toEqual(["a fired"]);
});

test("what came and went under a silence stays untold by a courier that gets to it later", async () => {
  const agent = await start();
  agent.silence({ kind: "drift" });
  for (const change of ["fired", "resolved"]) agent.change(change, A);
  agent.skip(HOUR_MS);
  await eventually(agent.outcomes).toEqual(["a fired silenced", "a resolved unneeded"]);
});

test("widening to an unsilenced subject is the first that anyone hears", async () => {
  const agent = await start();
  agent.silence({ subject: "age" });
  agent.change("fired", A);
  agent.change("widened", WIDER);
  await eventually(agent.outcomes).toEqual(["a fired silenced", "a fired sent"]);
  expect(agent.hook.taken()[0].alert.subjects).toEqual(["age", "job"]);
});

test("widening to a silenced subject waits for the silence, and a resolution does not", async () => {
  const agent = await start();
  const silence = agent.silence({ subject: "job" });
  agent.change("fired", A);
  agent.change("widened", WIDER);
  await eventually(agent.outcomes).toEqual(["a fired sent", "a widened silenced"]);
  agent.silences.end(silence);
  await eventually(agent.hook.heard).toEqual(["a fired", "a widened"]);
  agent.silence({ model: "loan" });
  agent.change("resolved", WIDER);
  await eventually(agent.hook.heard).toEqual(["a fired", "a widened", "a resolved"]);
});

test("stored silences are bounded, and ended ones make room", async () => {
  const agent = await startOutbox({});
  for (let i = 0; i < MOST_SILENCES; i++) agent.silence({ subject: `f${i}` });
  expect(() => agent.silence({ model: "loan" })).toThrow("already 1000 silences");
  agent.skip(HOUR_MS);
  agent.silence({ model: "loan" });
  agent.commit();
  await agent.crash();
  const kept = (await startOutbox({}, { path: agent.path })).silences.all();
  expect([kept.length, kept.at(-1).model]).toEqual([MOST_SILENCES, "loan"]);
});
