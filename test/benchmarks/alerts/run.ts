// The alert-quality benchmark. Usage: npm run bench:alerts [-- PART...]. docs/alert-benchmark.md gives the method.
import { paragraph } from "./markdown.js";
import { delay } from "./parts/delay.js";
import { equalGroups } from "./parts/equal-groups.js";
import { estimatedAccuracy } from "./parts/estimated-accuracy.js";
import { falseAlarms } from "./parts/false-alarms.js";
import { sequential } from "./parts/sequential.js";
import { smallShift } from "./parts/small-shift.js";
import { timeOrder } from "./parts/time-order.js";
import { unequalGroups } from "./parts/unequal-groups.js";
import { peerCpuSeconds, stopPeers } from "./peers.js";
import { loadPopulations } from "./populations.js";

const PARTS = new Map([
  ["false-alarms", falseAlarms],
  ["small-shift", smallShift],
  ["delay", delay],
  ["sequential", sequential],
  ["equal-groups", equalGroups],
  ["unequal-groups", unequalGroups],
  ["estimated-accuracy", estimatedAccuracy],
  ["time-order", timeOrder],
]);

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !PARTS.has(name));
if (unknown !== undefined) {
  console.error(`"${unknown}" is not a part. Name none to run all, or some of: ${[...PARTS.keys()].join(", ")}.`);
  process.exit(2);
}

try {
  const populations = await loadPopulations();
  for (const name of asked.length > 0 ? asked : PARTS.keys()) {
    console.error(`Running ${name}.`);
    const [started, peersBefore] = [process.cpuUsage(), peerCpuSeconds];
    await PARTS.get(name)(populations);
    const { user, system } = process.cpuUsage(started);
    const [ours, theirs] = [(user + system) / 1e6, peerCpuSeconds - peersBefore].map(Math.round);
    paragraph(`CPU time: ${ours} s for Plumbline and the harness, ${theirs} s for the peers when not cached.`);
  }
} finally {
  stopPeers();
}
