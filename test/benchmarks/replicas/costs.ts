// What an event costs the replica that reads it and the one that merges it, from their CPU times over a backlog.
import { readFileSync } from "node:fs";
import { until } from "../../support/agent.js";
import { mergerAmong, settled } from "../../support/group.js";
import { benchmarkEvents } from "../stream.js";

const TICK_MICROSECONDS = 10_000;

function cpuMicroseconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) * TICK_MICROSECONDS;
}

export async function costs({ createTopic, produce, start, events }) {
  await createTopic("costs");
  const lines = [...benchmarkEvents(events)];
  const head = 12_000;
  await produce("costs", lines.slice(0, head));
  const replicas = [0, 1, 2].map(() => start("costs", "costed", { replicas: {} }));
  for (const replica of replicas) await until("readiness", async () => (await replica.request("/readyz"))?.ok);
  await until("even shares", () =>
    replicas.every((replica) => /\[\d,\d\]\},"msg":"Joined[^[]*$/.test(replica.output())),
  );
  const merger = await mergerAmong(replicas);
  await settled(merger, "bench", { read: head, windows: 0 });
  const before = replicas.map(cpuMicroseconds);
  await produce("costs", lines.slice(head));
  await settled(merger, "bench", { read: events, windows: 0 }, 900_000);
  const spent = replicas.map((replica, place) => (cpuMicroseconds(replica) - before[place]) / (events - head));
  const [own] = spent.splice(replicas.indexOf(merger), 1);
  const third = (spent[0] + spent[1]) / 2;
  return { readingMicroseconds: 3 * third, mergingMicroseconds: own - third };
}
