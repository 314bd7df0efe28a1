// Time and memory of a process with all its threads and children, as Linux counts them.
import { spawn } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { PYTHON_VARIABLES } from "../alerts/python-environment.js";

export const here = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
export const CLI = here("../../../dist/agent/cli.js");

const TICKS_A_SECOND = 100;
const LOOK_FOR_CHILDREN_MS = 250;
/** Only catches hangs. */
const LIMIT_MS = 1_800_000;

export const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

/** A process may end between being listed and being read. */
function unlessGone<T>(read: () => T, otherwise: T) {
  try {
    return read();
  } catch (error) {
    if (error.code === "ENOENT" || error.code === "ESRCH") return otherwise;
    throw error;
  }
}

const procFile = (pid, name) => unlessGone(() => readFileSync(`/proc/${pid}/${name}`, "utf8"), "");

function descendants(pid: number): number[] {
  return unlessGone(() => readdirSync(`/proc/${pid}/task`), [])
    .flatMap((thread) => procFile(pid, `task/${thread}/children`).split(" ").filter(Boolean).map(Number))
    .flatMap((child) => [child, ...descendants(child)]);
}

/** User and system time, its own and that of the children it has waited for. */
const cpuTicks = (pid) => sum((procFile(pid, "stat").split(") ").at(-1) ?? "").split(" ").slice(11, 15).map(Number));
const bytesOf = (pid, field) =>
  1024 * Number(new RegExp(`${field}:\\s*(\\d+)`).exec(procFile(pid, "status"))?.[1] ?? 0);

/** `ended` rejects unless the process exits with 0. */
export async function launch(command: string, args: string[]) {
  const launcher = spawn("python3", [here("measure.py"), command, ...args], {
    env: PYTHON_VARIABLES,
    stdio: ["ignore", "pipe", "inherit", "pipe"],
  });
  const output = text(launcher.stdout);
  const lines = createInterface({ input: launcher.stdio[3] as Readable })[Symbol.asyncIterator]();
  const pid = Number((await lines.next()).value);
  if (!(pid > 0)) throw new Error(`${command} did not start; the error is above.`);

  let isRunning = true;
  const kill = (signal: NodeJS.Signals) => isRunning && unlessGone(() => process.kill(pid, signal), false);
  const limit = setTimeout(() => kill("SIGKILL"), LIMIT_MS);
  const childPeaks = new Map<number, number>();
  const watch = setInterval(() => {
    for (const child of descendants(pid))
      childPeaks.set(child, Math.max(childPeaks.get(child) ?? 0, bytesOf(child, "VmHWM")));
  }, LOOK_FOR_CHILDREN_MS);

  const ended = lines.next().then(async ({ value }) => {
    isRunning = false;
    clearTimeout(limit);
    clearInterval(watch);
    const { code, seconds, cpuSeconds, peakBytes } = JSON.parse(value);
    if (code !== 0) throw new Error(`${[command, ...args].join(" ")} ended with ${code}.`);
    return { seconds, cpuSeconds, peakBytes: peakBytes + sum([...childPeaks.values()]), output: await output };
  });
  // It is awaited later, or not at all after another failure.
  ended.catch(() => {});
  const family = () => [pid, ...descendants(pid)];
  return {
    ended,
    kill,
    isRunning: () => isRunning,
    hasChild: () => descendants(pid).length > 0,
    cpuSeconds: () => sum(family().map(cpuTicks)) / TICKS_A_SECOND,
    residentBytes: () => sum(family().map((member) => bytesOf(member, "VmRSS"))),
  };
}

export const measure = async (command: string, args: string[]) => (await launch(command, args)).ended;
