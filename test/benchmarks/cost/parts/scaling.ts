// The agent beside itself: a tenth of the events, and that tenth with ten times the features.
import { agentRun } from "../agent.js";
import type { Bench } from "../bench.js";
import { atMost, comparing, inMegabytes, inSeconds, perCpuSecond, perSecond, whole } from "../figures.js";

/** What counts as flat. */
const MOST_MEMORY_GROWTH = 1.1;

export async function scaling(bench: Bench) {
  const tenth = bench.events / 10;
  // The timed stretch leaves out start-up, which would flatter the ratios, and its rate is applied to all the events.
  const costOf = async (run: number, events: number, times: number) => {
    const used = await agentRun(bench, run, events, times);
    return { seconds: events / perSecond(used), cpuSeconds: events / perCpuSecond(used), bytes: used.whole.peakBytes };
  };
  const [short, long, wide] = [[], [], []];
  await bench.repeat(async (run) => {
    short.push(await costOf(run, tenth, 1));
    long.push(await costOf(run, bench.events, 1));
    wide.push(await costOf(run, tenth, 10));
  });
  const longer = comparing({ ours: long, theirs: short, name: `${whole(tenth)} events` });
  const wider = comparing({ ours: wide, theirs: short, name: "20 features" });
  return [
    longer("10 times the events, time", (run) => run.seconds, inSeconds, atMost(11)),
    longer("… CPU time", (run) => run.cpuSeconds, inSeconds, atMost(11)),
    longer("… peak memory", (run) => run.bytes, inMegabytes, atMost(MOST_MEMORY_GROWTH)),
    wider("10 times the features, time", (run) => run.seconds, inSeconds, atMost(15)),
    wider("… CPU time", (run) => run.cpuSeconds, inSeconds, atMost(15)),
    wider("… peak memory", (run) => run.bytes, inMegabytes),
  ];
}
