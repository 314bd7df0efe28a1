import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { freePort } from "../../scripts/free-port.js";

const RULES = fileURLToPath(new URL("../../deploy/prometheus/rules.yml", import.meta.url));
const START_MS = 60_000;

/**
 * The real Prometheus on a free loopback port, scraping `target` every second and evaluating the shipped rules.
 * `settings` replace sections of that configuration.
 * It takes some seconds to begin scraping, so poll `query`.
 */
export async function startPrometheus(target: string, settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-prometheus-"));
  const config = {
    global: { scrape_interval: "1s", evaluation_interval: "1s" },
    rule_files: [RULES],
    scrape_configs: [{ job_name: "plumbline", static_configs: [{ targets: [target] }] }],
    ...settings,
  };
  writeFileSync(join(folder, "prometheus.yml"), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const child = spawn(
    "prometheus",
    ["--config.file=prometheus.yml", "--storage.tsdb.path=data", `--web.listen-address=${address}`],
    { cwd: folder, stdio: ["ignore", "ignore", "pipe"] },
  );
  let log = "";
  let ended = false;
  child.stderr.on("data", (chunk) => (log += chunk));
  const closed = once(child, "close")
    .catch((error) => (log += error))
    .finally(() => (ended = true));
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);

  async function stop() {
    process.off("exit", kill);
    kill();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  }

  async function api(route: string, parameters: Record<string, string>) {
    const body = await (await fetch(`http://${address}/api/v1/${route}?${new URLSearchParams(parameters)}`)).json();
    if (body.status !== "success") throw new Error(`Prometheus refused ${JSON.stringify(parameters)}: ${body.error}`);
    return body.data;
  }

  async function query(promql: string): Promise<{ labels: Record<string, string>; value: number }[]> {
    return (await api("query", { query: promql })).result.map(({ metric, value }) => ({
      labels: metric,
      value: Number(value[1].replace("Inf", "Infinity")),
    }));
  }

  const isReady = () =>
    fetch(`http://${address}/-/ready`).then(
      (response) => response.ok,
      () => false,
    );
  for (const deadline = Date.now() + START_MS; !(await isReady()); await sleep(100)) {
    if (ended || Date.now() > deadline) {
      await stop();
      throw new Error(`Prometheus did not start:\n${log}`);
    }
  }
  return { api, query, stop };
}
