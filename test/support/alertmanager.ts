import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePort } from "../../scripts/free-port.js";

const START_MS = 60_000;

/** The real Alertmanager on a free loopback port, with clustering off and a receiver that tells no one. */
export async function startAlertmanager() {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-alertmanager-"));
  const config = { route: { receiver: "nobody" }, receivers: [{ name: "nobody" }] };
  writeFileSync(join(folder, "config.yml"), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const url = `http://${address}`;
  let end, freeze;

  async function start() {
    const child = spawn(
      "prometheus-alertmanager",
      [
        "--config.file=config.yml",
        "--storage.path=data",
        `--web.listen-address=${address}`,
        "--cluster.listen-address=",
      ],
      { cwd: folder, stdio: ["ignore", "ignore", "pipe"] },
    );
    let log = "";
    child.stderr.on("data", (chunk) => (log += chunk));
    const closed = once(child, "close");
    const kill = () => child.kill("SIGKILL");
    process.once("exit", kill);
    end = () => (process.off("exit", kill), kill(), closed);
    freeze = () => child.kill("SIGSTOP");
    const isReady = () =>
      fetch(`${url}/-/ready`).then(
        (response) => response.ok,
        () => false,
      );
    for (const deadline = Date.now() + START_MS; !(await isReady()); await sleep(50)) {
      if (child.exitCode !== null || Date.now() > deadline) {
        await stop();
        throw new Error(`Alertmanager did not start:\n${log}`);
      }
    }
  }

  async function stop() {
    await end();
    rmSync(folder, { recursive: true, force: true });
  }

  await start();
  return {
    url,
    /** Those that it holds to be firing. */
    alerts: async () => (await fetch(`${url}/api/v2/alerts`)).json(),
    /** It keeps alerts in memory only, so this makes it forget them. */
    restart: () => end().then(start),
    /** Connections are still accepted, and never answered. */
    freeze: () => freeze(),
    kill: () => end(),
    stop,
  };
}
