import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { freePort } from "../../../scripts/free-port.js";
import { python, pythonPackages } from "../../support/python.js";
import { runAgent } from "../notify/running-agent.js";

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const PACKAGE = pathOf("../../../connectors/python");
export const NONE = { sent: 0, waiting: 0, overflowed: 0, invalid: 0, rejected: 0, abandoned: 0 };
/** What the scenario "forks" logs. */
export const FORKED_EVENTS = 1 + 7 * 50 + 1;

/** Installs the client with pip, so that the tests use what a user gets. */
export async function installClient() {
  const [interpreter, extras] = [await python(), await pythonPackages(pathOf("requirements.txt"))];
  const folder = mkdtempSync(join(tmpdir(), "plumbline-client-"));
  const env = { ...process.env, PYTHONPATH: [folder, extras].join(delimiter), TZ: "JST-9" };
  const run = (args, more = {}) => promisify(execFile)(interpreter, args, { env: { ...env, ...more } });
  // With no index, a required dependency would fail this.
  await run(["-m", "pip", "install", "--quiet", "--no-index", "--no-build-isolation", "--target", folder, PACKAGE]);
  return { interpreter, env, folder, run, remove: () => rmSync(folder, { recursive: true, force: true }) };
}

/** The client where it lies, which spares a second installation. */
export async function sourceClient() {
  const PYTHONPATH = [join(PACKAGE, "src"), await pythonPackages(pathOf("requirements.txt"))].join(delimiter);
  return { interpreter: await python(), env: { ...process.env, PYTHONPATH, PYTHONDONTWRITEBYTECODE: "1" } };
}

export async function agentWithToken(settings = {}) {
  const listen = settings.listen ?? `127.0.0.1:${await freePort()}`;
  await runAgent({ access: { token: "admin", eventsToken: "hunter2" }, ...settings, listen });
  const url = `http://${listen}`;
  const get = async (path) => (await fetch(url + path, { headers: { authorization: "Bearer admin" } })).json();
  return { url, get, events: async () => (await get("/v1/status")).events };
}

export function runnersOf(clientOf) {
  function start(args, env = {}) {
    const client = clientOf();
    const child = spawn(client.interpreter, args, { env: { ...client.env, ...env } });
    onTestFinished(() => void child.kill("SIGKILL"));
    let log = "";
    child.stderr.on("data", (chunk) => (log += chunk));
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const closed = once(child, "close");
    const stats = async () => JSON.parse((await lines.next()).value ?? (await closed, expect.fail(log)));
    return { child, stats, log: () => log, ended: async () => (await closed)[0] };
  }
  const scenario = (name, settings) => start([pathOf("scenarios.py"), name, JSON.stringify(settings)]);
  async function succeeds(name, settings) {
    const { ended, log } = scenario(name, settings);
    expect(await ended(), log()).toBe(0);
  }

  return { start, scenario, succeeds };
}
