// The same topic through River, which reads only its first part.
import { agentRun } from "../agent.js";
import { type Bench, pythonWith } from "../bench.js";
import { atLeast, comparing, perCpuSecond, perSecond, whole } from "../figures.js";
import { consumerRun } from "./kafka.js";

const MOST_EVENTS = 100_000;

export async function river(bench: Bench) {
  const [python, events] = [await pythonWith("river"), Math.min(bench.events, MOST_EVENTS)];
  const theirs = [];
  const ours = await bench.repeat(async (run) => {
    theirs.push(await consumerRun(bench, python, "peers/river_peer.py", events));
    return agentRun(bench, run);
  });
  const compare = comparing({ ours, theirs, name: `River on the first ${whole(events)}` });
  return [
    compare("The same stream, events per CPU-second", perCpuSecond, whole, atLeast(10)),
    compare("… events per second", perSecond, whole, atLeast(10)),
  ];
}
