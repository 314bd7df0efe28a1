// npm run bench:replicas -- [faults|costs|soak]: the figures of docs/replicas.md. Linux only, since it reads /proc.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { launch } from "../../support/group.js";
import { startBroker } from "../../support/kafka.js";
import { benchmarkEvents } from "../stream.js";
import { costs } from "./costs.js";
import { faults } from "./faults.js";
import { soak } from "./soak.js";

const PARTS = { faults, costs, soak };
const PARTITIONS = 6;
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { events: { type: "string", default: "1000000" }, faults: { type: "string", default: "50" } },
});

const folder = mkdtempSync(join(tmpdir(), "plumbline-replicas-"));
const reference = join(folder, "reference.jsonl");
writeFileSync(reference, [...benchmarkEvents(10_000)].join("\n"));
const broker = await startBroker({ heapMegabytes: 768 });
const started = [];
const rig = {
  folder,
  events: Number(values.events),
  faults: Number(values.faults),
  createTopic: (topic, config = {}) => broker.createTopic(topic, PARTITIONS, config),
  produce: (topic, lines) =>
    broker.produce(
      topic,
      lines.map((value, index) => ({ value, partition: index % PARTITIONS })),
    ),
  start(topic, group, settings = {}, options = {}) {
    const kafka = { brokers: broker.brokers, topics: [topic], group };
    const common = { kafka, window: "5m", lateness: "5m", models: { bench: { reference } } };
    started.push(launch(folder, { ...common, ...settings }, options));
    return started.at(-1);
  },
};
try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
    console.log(name, await PARTS[name](rig));
    await Promise.all(started.splice(0).map((agent) => agent.stop()));
  }
} finally {
  await Promise.all(started.map((agent) => agent.stop()));
  await broker.stop();
  rmSync(folder, { recursive: true, force: true });
}
