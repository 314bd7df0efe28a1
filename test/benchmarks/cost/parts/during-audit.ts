// The rate on a backlog while an audit runs, beside the rate on the same events with none.
import { dirname } from "node:path";
import { agentRun, warmUpOf, withAgent } from "../agent.js";
import type { Bench } from "../bench.js";
import { atLeast, comparing, perSecond, whole } from "../figures.js";
import { streamModels } from "../models.js";

async function runWithAudit(bench: Bench) {
  const { baseline, retrained } = await streamModels("forest");
  // The stream's scores are not this model's, which is no reason to cut the audit short.
  const audit = { device: "cpu", checks: { "logged-scores": "off" } };
  // With no ledger built beforehand, the agent's only child is the audit, which builds its own.
  const settings = { baseline, modelRoots: [dirname(baseline)], audit, triggers: { ledgers: false } };
  return withAgent(bench, await bench.topic(bench.events), settings, async (agent) => {
    // Asked for at once, since a busy agent takes a while to start it. It waits for the reference by itself.
    await agent.until(() => true);
    const body = JSON.stringify({ model: "bench", version: "2", uri: retrained });
    const { id } = await agent.request("/v1/audits", { method: "POST", body });
    const current = () => agent.request(`/v1/audits/${id}`);
    await agent.until(async () => agent.hasChild() || (await current()).state === "done");
    const start = await agent.until((read) => read >= warmUpOf(bench.events));
    const end = await agent.until(async (read) => read >= bench.events || (await current()).state === "done");
    const { report } = await current();
    await agent.stop();
    if (report?.verdict === "inconclusive") throw new Error(`The audit did not finish: ${report.summary}`);
    if (end.read === start.read) throw new Error("The backlog was read before the audit began. Raise --events.");
    return { from: start.read, events: end.read - start.read, seconds: end.seconds - start.seconds };
  });
}

/** When the agent had read so many events, between the two readings around that. */
function momentOf(timeline, events: number) {
  const index = timeline.findIndex(({ read }) => read >= events);
  const [before, after] = [timeline[index - 1], timeline[index]];
  if (before === undefined) return after.seconds;
  return before.seconds + ((after.seconds - before.seconds) * (events - before.read)) / (after.read - before.read);
}

export async function duringAudit(bench: Bench) {
  const theirs = [];
  const ours = await bench.repeat(async (run) => {
    const { timeline } = await agentRun(bench, run);
    const { from, events, seconds } = await runWithAudit(bench);
    theirs.push({ events, seconds: momentOf(timeline, from + events) - momentOf(timeline, from) });
    return { events, seconds };
  });
  const compare = comparing({ ours, theirs, name: "alone" });
  return [compare("Ingestion during an audit, events per second", perSecond, whole, atLeast(0.8))];
}
