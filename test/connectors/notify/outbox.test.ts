import { expect, test } from "vitest";
import { DestinationQueue } from "../../../connectors/notify/queue.js";
import { alertOf, eventually, startHook, startOutbox } from "./support.js";

const [A, B] = [alertOf("a"), alertOf("b")];

test("a change is owed only once it is committed, and one undone by a crash never is", async () => {
  const nextOf = ({ outbox }) => new DestinationQueue({ name: "hook", settings: {} }, outbox).next();
  const first = await startOutbox({});
  first.write("fired", A);
  expect(nextOf(first)).toBeUndefined();
  await first.crash();
  const second = await startOutbox({}, { path: first.path });
  second.write("fired", B);
  expect(nextOf(second)).toBeUndefined();
  second.commit();
  expect(nextOf(second)).toMatchObject({ place: 1, notification: { alert: { id: "b" } } });
});

test("failures are retried in order with the same body, and logged once", async () => {
  const hook = await startHook(() => (hook.requests.length < 2 ? 503 : 200));
  const agent = await startOutbox({ hook: { webhook: hook.url } });
  agent.change("fired", A);
  agent.change("fired", B);
  agent.change("resolved", A);
  await eventually(agent.status).toMatchObject({ sent: 3, failed: 2, waiting: 0, failure: null });
  expect(hook.heard()).toEqual(["a fired", "b fired", "a resolved"]);
  expect(hook.requests[0].body).toEqual(hook.requests[2].body);
  expect(agent.logs.map(({ msg }) => msg)).toEqual(["Delivery is failing.", "Delivery works again."]);
});

test("Retry-After sets the next attempt, and a reload that changes nothing does not cut it short", async () => {
  const hook = await startHook(() => [429, { "retry-after": "600" }]);
  const notify = { hook: { webhook: hook.url } };
  const agent = await startOutbox(notify);
  agent.change("fired", A);
  await eventually(() => agent.status().failed).toBe(1);
  await agent.use(notify);
  const { at, retryAt } = agent.status().failure;
  expect(Date.parse(retryAt) - Date.parse(at)).toBeGreaterThanOrEqual(600_000);
});

test("a destination that hangs times out, and delays no other", async () => {
  const [hung, well] = [await startHook(() => null), await startHook()];
  const agent = await startOutbox({
    patient: { webhook: hung.url, timeout: "5m" },
    hasty: { webhook: hung.url, timeout: "100ms" },
    well: { webhook: well.url },
  });
  for (const alert of [A, B]) agent.change("fired", alert);
  await eventually(well.heard).toEqual(["a fired", "b fired"]);
  await eventually(() => agent.status(1).failure?.cause).toBe("No answer within 0.1 s.");
  expect(agent.status(0)).toMatchObject({ waiting: 2, sent: 0, failed: 0 });
});

test("a refused notification is skipped visibly, and offered again while it still fires", async () => {
  const hook = await startHook(({ alert }) => (alert.id === "a" ? 400 : 200));
  const agent = await startOutbox({ hook: { webhook: hook.url } });
  for (const alert of [A, B]) agent.change("fired", alert);
  await eventually(agent.outcomes).toEqual(["a fired refused", "b fired sent"]);
  expect(agent.status()).toMatchObject({ refused: 1, failed: 3, waiting: 0 });
  expect(agent.logs).toContainEqual(expect.objectContaining({ level: "error", id: "a-1" }));
  hook.answer = () => 200;
  agent.skip(301_000);
  await eventually(hook.heard).toEqual(["b fired", "a fired"]);
});

test("changes lost to retention are counted, and the destination still ends up with the truth", async () => {
  const hook = await startHook();
  const agent = await startOutbox({ hook: { webhook: hook.url, kinds: ["drift"] } });
  agent.change("fired", A);
  await eventually(() => agent.status().sent).toBe(1);
  agent.write("resolved", A);
  agent.write("fired", B);
  for (let i = 0; i < 51; i++)
    for (const change of ["fired", "resolved"]) agent.write(change, alertOf(`q${i}`, { kind: "quality" }));
  agent.commit();
  await eventually(hook.heard).toEqual(["a fired", "b fired", "a resolved"]);
  expect(agent.status().lost).toBe(4);
  expect(agent.logs).toMatchObject([{ level: "error", destination: "hook", lost: 4 }]);
});

test("a new destination hears what is firing now, and no history", async () => {
  const hook = await startHook();
  const agent = await startOutbox({});
  agent.change("fired", A);
  agent.change("fired", B);
  agent.change("resolved", A);
  agent.change("widened", { ...B, subjects: ["age", "job"] });
  await agent.use({ hook: { webhook: hook.url } });
  agent.change("fired", alertOf("c"));
  await eventually(hook.heard).toEqual(["b fired", "c fired"]);
  expect(hook.taken()[0].alert.subjects).toEqual(["age", "job"]);
});

test("filters choose by kind and model, but never withhold a resolution", async () => {
  const hook = await startHook();
  const agent = await startOutbox({ hook: { webhook: hook.url, kinds: ["drift"], models: ["loan"] } });
  for (const alert of [alertOf("k", { kind: "audit" }), alertOf("m", { model: "churn" }), A])
    agent.change("fired", alert);
  await eventually(agent.outcomes).toEqual(["k fired filtered", "m fired filtered", "a fired sent"]);
  await agent.use({ hook: { webhook: hook.url, models: ["churn"] } });
  agent.change("resolved", A);
  await eventually(hook.heard).toEqual(["a fired", "m fired", "a resolved"]);
});

test("whoever may have heard just before a crash hears the resolution, even under a silence", async () => {
  const hook = await startHook(() => null);
  const first = await startOutbox({ hook: { webhook: hook.url } });
  first.change("fired", A);
  await eventually(() => hook.requests).toHaveLength(1);
  first.silence({ model: "loan" });
  first.change("resolved", A);
  await first.crash();
  hook.answer = () => 200;
  const second = await startOutbox({ hook: { webhook: hook.url } }, { path: first.path });
  await eventually(second.outcomes).toEqual(["a fired silenced", "a resolved sent"]);
});
