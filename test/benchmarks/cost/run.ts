// npm run bench -- [PART...] [--runs N] [--events N]: what monitoring costs, beside the peers. See docs/performance.md.
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { isPresent } from "../../support/outside.js";
import { paragraph, table } from "../alerts/markdown.js";
import { Bench } from "./bench.js";
import { whole } from "./figures.js";
import { audit } from "./parts/audit.js";
import { duringAudit } from "./parts/during-audit.js";
import { footprint } from "./parts/footprint.js";
import { kafka } from "./parts/kafka.js";
import { latency } from "./parts/latency.js";
import { replay } from "./parts/replay.js";
import { river } from "./parts/river.js";
import { scaling } from "./parts/scaling.js";

const PARTS = { kafka, river, replay, scaling, footprint, audit, "during-audit": duringAudit, latency };
const WITHOUT_BROKER = ["replay", "audit"];
const LEAST_EVENTS = 10_000;

function refuse(message: string): never {
  console.error(message);
  process.exit(2);
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { events: { type: "string", default: "1000000" }, runs: { type: "string", default: "3" } },
});
const names = positionals.length > 0 ? positionals : Object.keys(PARTS);
const [events, runs] = [Number(values.events), Number(values.runs)];
for (const name of names) {
  if (!Object.hasOwn(PARTS, name)) refuse(`There is no part "${name}". Choose from ${Object.keys(PARTS).join(", ")}.`);
}
if (!(events >= LEAST_EVENTS && events % 100 === 0)) refuse(`Give --events a multiple of 100, from ${LEAST_EVENTS}.`);
if (!(Number.isInteger(runs) && runs > 0)) refuse("Give --runs a whole number, from 1.");
if (process.platform !== "linux") refuse("The benchmark reads /proc, so it needs Linux.");
if (!isPresent("python")) refuse("The benchmark needs python3 with venv.");
if (names.some((name) => !WITHOUT_BROKER.includes(name)) && !isPresent("java"))
  refuse(`The Kafka broker needs a Java 17 JDK and Maven. These parts run without: ${WITHOUT_BROKER.join(", ")}.`);

const bench = new Bench(events, runs);
const rows = [];
try {
  for (const name of names) {
    const startMs = performance.now();
    try {
      rows.push(...(await PARTS[name](bench)));
    } catch (error) {
      // The other parts' minutes are not thrown away.
      console.error(`${name} failed:`, error);
      process.exitCode = 1;
    }
    console.error(`${name} took ${whole((performance.now() - startMs) / 1000)} s.`);
  }
} finally {
  await bench.close();
}
paragraph(
  `${whole(events)} events, medians of ${runs}, ${cpus().length} × ${cpus()[0].model}, Node ${process.version}`,
);
table(rows);
