// The built program, run as a user runs it.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const CLI = fileURLToPath(new URL("../../dist/agent/cli.js", import.meta.url));

/** Runs a command to its end. */
export function plumbline(args, { input = "", ...options } = {}) {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [CLI, ...args],
      { maxBuffer: 2 ** 28, ...options },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** Polls until `read` gives something truthy. The limit only catches hangs. */
export async function until(what, read, limitMs = 100_000) {
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(100)) {
    const value = await read();
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${typeof what === "function" ? what() : what}.`);
}

/** Starts a command that serves, and waits until it prints its URL. It is killed when the test ends. */
export async function startServing(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const exited = once(child, "close").then(([code, signal]) => code ?? signal);
  const kill = (signal = "SIGKILL") => (child.kill(signal), exited);
  onTestFinished(() => void child.kill("SIGKILL"));
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const untilPrinted = (pattern) =>
    until(
      () => `${pattern} in:\n${output}`,
      () => {
        if (child.exitCode !== null && !pattern.test(output))
          throw new Error(`It exited with ${child.exitCode}:\n${output}`);
        return pattern.exec(output);
      },
    );
  const [, url] = await untilPrinted(/(?:"url":"|Dashboard: )(http:\/\/127\.0\.0\.1:\d+)/);
  const post = async (path, body, headers = {}) => {
    const response = await fetch(url + path, { method: "POST", body, headers });
    return { status: response.status, body: await response.json() };
  };
  return {
    url,
    pid: child.pid,
    exited,
    kill,
    post,
    untilPrinted,
    output: () => output,
    get: async (path) => (await fetch(url + path)).json(),
    postEvents: (events) =>
      post("/v1/events", events.map((event) => JSON.stringify(event)).join("\n"), {
        "content-type": "application/x-ndjson",
      }),
  };
}

export const startAgentProcess = (args, options = {}) =>
  startServing(process.execPath, [CLI, "run", "--listen", "127.0.0.1:0", ...args], options);
