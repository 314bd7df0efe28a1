// npm run bench: the built agent beside a bare consumer, on one topic of a real broker, in alternating runs.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { freePort } from "../../scripts/free-port.js";
import { startBroker } from "../support/kafka.js";
import { benchmarkEvents } from "./stream.js";

const { values: options } = parseArgs({
  options: { events: { type: "string", default: "1000000" }, runs: { type: "string", default: "3" } },
});
const [EVENTS, RUNS] = [Number(options.events), Number(options.runs)];
/** Both sides are timed from here on, so that neither is charged for start-up or for joining its group. */
const WARM_UP = Math.floor(EVENTS / 20);
const TOPIC = "bench";
const TARGET = 0.3;
const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

async function bareRate(broker, run) {
  const args = [path("bare-consumer.js"), broker, TOPIC, `bare-${run}`, String(WARM_UP), String(EVENTS)];
  return Number((await promisify(execFile)(process.execPath, args, { timeout: 600_000 })).stdout);
}

/** With every default: 15-minute windows, all monitors, and the SQLite state. The last commit is included. */
async function agentRate(broker, run) {
  const [state, port] = [mkdtempSync(join(tmpdir(), "plumbline-bench-")), await freePort()];
  const args = [
    "run",
    "--brokers",
    broker,
    "--topic",
    TOPIC,
    "--group",
    `agent-${run}`,
    "--state",
    state,
    "--listen",
    String(port),
  ];
  const agent = spawn(process.execPath, [path("../../dist/agent/cli.js"), ...args, "--log-level", "warn"], {
    stdio: "inherit",
    timeout: 600_000,
  });
  const exited = once(agent, "exit");
  const statusOnce = async (isThere) => {
    for (; agent.exitCode === null && agent.signalCode === null; await sleep(50)) {
      const status = await fetch(`http://127.0.0.1:${port}/v1/status`).then(
        (response) => response.json(),
        () => null,
      );
      if (status !== null && isThere(status.events.read)) return { ...status.events, ms: performance.now() };
    }
    throw new Error("The agent ended before it had read every event.");
  };
  try {
    const start = await statusOnce((read) => read >= WARM_UP);
    const { accepted } = await statusOnce((read) => read >= EVENTS);
    agent.kill("SIGTERM");
    const [code] = await exited;
    if (accepted !== EVENTS || code !== 0)
      throw new Error(`The agent accepted ${accepted} of ${EVENTS} events and exited with ${code}.`);
    return (1000 * (EVENTS - start.read)) / (performance.now() - start.ms);
  } finally {
    agent.kill("SIGKILL");
    rmSync(state, { recursive: true, force: true });
  }
}

const broker = await startBroker();
try {
  await broker.createTopic(TOPIC);
  const waiting = [];
  let bytes = 0;
  for (const value of benchmarkEvents(EVENTS)) {
    bytes += value.length;
    if (waiting.push({ value }) === 50_000) await broker.produce(TOPIC, waiting.splice(0));
  }
  await broker.produce(TOPIC, waiting);

  const rates = { agent: [], bare: [] };
  for (let run = 0; run < RUNS; run++) {
    rates.bare.push(await bareRate(broker.brokers[0], run));
    rates.agent.push(await agentRate(broker.brokers[0], run));
    console.error(
      `Run ${run + 1}: agent ${Math.round(rates.agent[run])}, bare consumer ${Math.round(rates.bare[run])} events a second.`,
    );
  }
  const [agent, bare] = [rates.agent, rates.bare].map((values) => values.sort((a, b) => a - b)[values.length >> 1]);
  const whole = (value) => Math.round(value).toLocaleString("en-US");
  console.log(
    `${whole(EVENTS)} events of ${whole(bytes / EVENTS)} bytes, median of ${RUNS} runs, ${cpus().length} × ${cpus()[0].model}, Node ${process.version}\n`,
  );
  console.log(
    "| Work | Agent, events/s | Bare kafkajs and JSON.parse, events/s | Ratio | Target |\n| --- | --- | --- | --- | --- |",
  );
  console.log(
    `| Kafka to committed state, 20 features | ${whole(agent)} | ${whole(bare)} | ${(agent / bare).toFixed(2)} | ${TARGET}, ${agent / bare >= TARGET ? "met" : "missed"} |`,
  );
} finally {
  await broker.stop();
}
