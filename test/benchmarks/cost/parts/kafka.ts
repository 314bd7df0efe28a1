// Kafka to committed state, beside a consumer that only parses. The two take turns.
import { agentRun, warmUpOf } from "../agent.js";
import type { Bench } from "../bench.js";
import { atLeast, comparing, inMegabytes, inSeconds, perCpuSecond, perSecond, whole } from "../figures.js";
import { here, measure } from "../processes.js";

/** Runs a consumer that takes these arguments and prints what its timed stretch took. */
export async function consumerRun(bench: Bench, command: string, script: string, events: number) {
  const [topic, { brokers }] = [await bench.topic(bench.events), await bench.broker()];
  const args = [here(script), brokers[0], topic, bench.newName("peer"), String(warmUpOf(events)), String(events)];
  const ended = await measure(command, args);
  return { ...JSON.parse(ended.output), whole: ended };
}

export async function kafka(bench: Bench) {
  const theirs = [];
  const ours = await bench.repeat(async (run) => {
    theirs.push(await consumerRun(bench, process.execPath, "peers/bare-consumer.js", bench.events));
    return agentRun(bench, run);
  });
  const compare = comparing({ ours, theirs, name: "bare kafkajs" });
  return [
    compare("Kafka to committed state, events per CPU-second", perCpuSecond, whole, atLeast(0.6)),
    compare("… events per second", perSecond, whole),
    compare("… CPU time with start-up", (run) => run.whole.cpuSeconds, inSeconds),
    compare("… peak memory", (run) => run.whole.peakBytes, inMegabytes),
  ];
}
