// Memory at the top rate, and what the agent takes once the traffic has stopped.
import { setTimeout as sleep } from "node:timers/promises";
import { agentRun, withAgent } from "../agent.js";
import type { Bench } from "../bench.js";
import { inMegabytes, limitRow, medianOf, row } from "../figures.js";

/** Time for the last commit. */
const SETTLE_SECONDS = 3;
const IDLE_SECONDS = 15;

async function idleRun(bench: Bench) {
  const events = bench.events / 10;
  return withAgent(bench, await bench.topic(events), {}, async (agent) => {
    await agent.until((read) => read >= events);
    await sleep(SETTLE_SECONDS * 1000);
    const before = agent.cpuSeconds();
    await sleep(IDLE_SECONDS * 1000);
    const idle = { share: (agent.cpuSeconds() - before) / IDLE_SECONDS, bytes: agent.residentBytes() };
    await agent.stop();
    return idle;
  });
}

const ofACore = (share: number) => `${(100 * share).toFixed(2)}% of a core`;

export async function footprint(bench: Bench) {
  const peakBytes = medianOf(await bench.repeat((run) => agentRun(bench, run)), (run) => run.whole.peakBytes);
  const idle = await bench.repeat(() => idleRun(bench));
  const [idleBytes, idleShare] = [medianOf(idle, (run) => run.bytes), medianOf(idle, (run) => run.share)];
  return [
    limitRow("Resident memory at 20 features, peak at the top rate", peakBytes, 200e6, inMegabytes),
    row("… with no traffic", inMegabytes(idleBytes)),
    limitRow("CPU with no traffic", idleShare, 0.01, ofACore),
  ];
}
