// The agent with real worker processes, which the test harms.
import { fork } from "node:child_process";
import { getPriority, setPriority } from "node:os";
import { expect, test, vi } from "vitest";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { until } from "../../support/agent.js";
import { auditingAgent, eventsOf, workplace } from "./support.js";

const { afterFork } = vi.hoisted(() => ({ afterFork: [] }));
// The real fork, of the built worker, which starts in a fraction of the time that its sources take.
vi.mock("node:child_process", async (original) => {
  const real = await original();
  const forkBuilt = (entry, args, { execArgv: [heap], ...options }) => {
    const built = entry.replace(/agent.audit-worker.worker\.ts$/, "dist/agent/audit-worker/worker.js");
    const child = real.fork(built, args, { ...options, execArgv: [heap] });
    afterFork.shift()?.(child);
    return child;
  };
  return { ...real, fork: vi.fn(forkBuilt) };
});

const onlyCheck = (kept) => Object.fromEntries(CHECK_NAMES.map((name) => [name, name === kept ? "enforced" : "off"]));

test("a worker that crashes, hangs or outgrows its cap costs one audit, and events keep coming in", async () => {
  const place = workplace();
  // A slow check, or on an idle machine the audit could end before its memory is first looked at.
  const grows = { audit: { maxMemoryMb: 64, checks: onlyCheck("shap-fragility") } };
  const models = { hangs: { audit: { timeBudgetSeconds: 0.5 } }, grows };
  const audit = { device: "cpu", checks: onlyCheck("decisions-changed") };
  const agent = await auditingAgent(place, { baseline: place.add("1.onnx"), audit, models });
  await agent.send(["loan", "hangs", "grows"].flatMap((model) => eventsOf("1", 600, model)));
  let frozen;
  afterFork.push(
    (child) => child.kill("SIGKILL"),
    (child) => (frozen = child).kill("SIGSTOP"),
  );
  const uri = place.add("2.onnx");
  for (const [model, version] of [
    ["loan", "2"],
    ["hangs", "2"],
    ["grows", "2"],
    ["loan", "3"],
  ])
    await agent.ask(version, uri, { model });

  await until("the worker that hangs", () => frozen);
  expect((await agent.send(eventsOf("1", 100, "hangs"))).body.accepted).toBe(100);
  expect(frozen.signalCode).toBeNull();

  await agent.untilAudits(4);
  expect((await agent.audits()).map(({ report }) => `${report.verdict}: ${report.summary}`)).toEqual(
    [/^inconclusive: .*SIGKILL/, /^inconclusive: .*ran out/, /^inconclusive: .*64 MB/, /^pass/].map((text) =>
      expect.stringMatching(text),
    ),
  );
  const alerted = (await agent.firing()).filter(({ kind }) => kind === "audit");
  expect(alerted.map(({ model }) => model)).toEqual(["hangs", "grows"]);
});

test("a ledger is built at the lowest priority, and the next audit judges that advice", async () => {
  vi.mocked(fork).mockClear();
  const audit = {
    device: "cpu",
    checks: onlyCheck("recourse-ledger"),
    ledger: { rows: 25, steps: 2 },
    maxEvaluations: 500,
  };
  const place = workplace();
  const agent = await auditingAgent(place, { baseline: place.add("1.onnx"), audit, triggers: { ledgers: true } });
  let priority;
  afterFork.push((child) =>
    setImmediate(() => {
      priority = getPriority(child.pid);
      // Beside other tests it would hardly run. Only root may undo that.
      if (process.getuid?.() === 0) setPriority(child.pid, 0);
    }),
  );
  await agent.send(eventsOf("1", 600));
  await agent.untilLogged(/ledger stored/);
  expect([priority, agent.logged(/ledger stored/)[0].entries]).toEqual([19, 25]);

  const { report } = await agent.audit("2", place.add("2.onnx"));
  expect(agent.logged(/Audit started/)).toMatchObject([{ storedLedger: true }]);
  expect(report.checks.find(({ name }) => name === "recourse-ledger").metrics.stored).toBe(1);
  expect(fork).toHaveBeenCalledTimes(2);
});
