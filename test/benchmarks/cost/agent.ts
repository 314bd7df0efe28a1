// The built agent on a topic, with every default: 15-minute windows, all monitors, and the SQLite state.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../../scripts/free-port.js";
import type { Bench } from "./bench.js";
import { CLI, launch } from "./processes.js";

const POLL_MS = 100;

/** Every side is timed from here on, so that none is charged for start-up or for joining its group. */
export const warmUpOf = (events: number) => Math.floor(events / 20);

async function startAgent(bench: Bench, topic: string, name: string, settings: object) {
  const [state, port] = [join(bench.folder, name), await freePort()];
  const kafka = { brokers: (await bench.broker()).brokers, topics: [topic], group: name };
  writeFileSync(`${state}.yaml`, JSON.stringify({ kafka, state, listen: port, logLevel: "error", ...settings }));
  const agent = await launch(process.execPath, [CLI, "run", "--config", `${state}.yaml`]);
  const request = async (path: string, init?: RequestInit) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, init);
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    return response.json();
  };
  const timeline = [];
  /** Polls until `isThere`, and keeps each reading in `timeline`. */
  const until = async (isThere: (read: number) => unknown) => {
    for (; agent.isRunning(); await sleep(POLL_MS)) {
      const status = await request("/v1/status").catch(() => null);
      if (status === null) continue;
      timeline.push({ ...status.events, seconds: performance.now() / 1000, cpuSeconds: agent.cpuSeconds() });
      if (await isThere(status.events.read)) return timeline.at(-1);
    }
    throw new Error("The agent ended too soon; its error is above.");
  };
  const stop = () => (agent.kill("SIGTERM"), agent.ended);
  return { ...agent, request, timeline, until, stop };
}

export async function withAgent<T>(
  bench: Bench,
  topic: string,
  settings: object,
  use: (agent: Awaited<ReturnType<typeof startAgent>>) => Promise<T>,
) {
  const name = bench.newName("agent");
  const agent = await startAgent(bench, topic, name, settings);
  try {
    return await use(agent);
  } finally {
    agent.kill("SIGKILL");
    await agent.ended.catch(() => {});
    rmSync(join(bench.folder, name), { recursive: true, force: true });
  }
}

/** Reads a whole topic. The timed stretch includes the last commit and the exit. */
export function agentRun(bench: Bench, run: number, events = bench.events, times = 1) {
  return bench.once(`agent ${run} ${events} ${times}`, async () =>
    withAgent(bench, await bench.topic(events, times), {}, async (agent) => {
      const start = await agent.until((read) => read >= warmUpOf(events));
      const { accepted } = await agent.until((read) => read >= events);
      const whole = await agent.stop();
      if (accepted !== events) throw new Error(`The agent accepted ${accepted} of ${events} events.`);
      if (start.read === events) throw new Error(`${events} events are too few to time. Raise --events.`);
      return {
        events: events - start.read,
        seconds: performance.now() / 1000 - start.seconds,
        cpuSeconds: whole.cpuSeconds - start.cpuSeconds,
        whole,
        timeline: agent.timeline,
      };
    }),
  );
}
