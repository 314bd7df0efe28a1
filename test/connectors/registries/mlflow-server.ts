// The real MLflow server on a free loopback port.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { freePort } from "../../../scripts/free-port.js";
import { builtOnce } from "../../support/python.js";

const REQUIREMENTS = fileURLToPath(new URL("mlflow-requirements.txt", import.meta.url));
const run = promisify(execFile);

/** It calls nobody, and keeps its bytecode, without which importing takes several times as long. */
const env = {
  ...process.env,
  MLFLOW_DISABLE_TELEMETRY: "true",
  DO_NOT_TRACK: "true",
  MLFLOW_MODEL_CATALOG_URI: "",
  MLFLOW_SERVER_ENABLE_JOB_EXECUTION: "false",
  PYTHONDONTWRITEBYTECODE: "",
};

/** The install, with an empty database whose migrations have been run. */
export const installMlflow = () =>
  builtOnce("mlflow", [REQUIREMENTS], async (venv) => {
    const python = join(venv, "bin/python");
    await run("python3", ["-m", "venv", "--without-pip", venv]);
    const pip = ["install", "--quiet", "--no-compile", "--no-deps", "-r", REQUIREMENTS];
    await run("python3", ["-m", "pip", "--python", python, ...pip]);
    const migrate =
      "from mlflow.server.handlers import initialize_backend_stores as init; init('sqlite:///empty.db', None, 'mlflow-artifacts:/')";
    await run(python, ["-c", migrate], { cwd: venv, env });
  });

export async function startMlflow() {
  const venv = await installMlflow();
  const folder = mkdtempSync(join(tmpdir(), "plumbline-mlflow-"));
  copyFileSync(join(venv, "empty.db"), join(folder, "mlflow.db"));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  // The app that `mlflow server` hands to gunicorn. The command itself needs more packages and imports everything twice.
  const args = ["-m", "flask", "--app", "mlflow.server:app", "run", "--host", "127.0.0.1", "--port", String(port)];
  const child = spawn(join(venv, "bin/python"), args, {
    cwd: folder,
    stdio: ["ignore", "ignore", "pipe"],
    env: {
      ...env,
      _MLFLOW_SERVER_FILE_STORE: "sqlite:///mlflow.db",
      _MLFLOW_SERVER_ARTIFACT_ROOT: "mlflow-artifacts:/",
      _MLFLOW_SERVER_ARTIFACT_DESTINATION: join(folder, "artifacts"),
      _MLFLOW_SERVER_SERVE_ARTIFACTS: "true",
    },
  });
  let log = "";
  child.stderr.on("data", (chunk) => (log += chunk));
  const closed = once(child, "close");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);
  const isReady = async () => (await fetch(`${url}/health`).catch(() => null))?.ok;
  for (const deadline = Date.now() + 300_000; !(await isReady()); await sleep(100)) {
    if (child.exitCode === null && Date.now() < deadline) continue;
    kill();
    throw new Error(`MLflow did not start:\n${log}`);
  }

  const call = async (method, route, body) => {
    const headers = { "content-type": Buffer.isBuffer(body) ? "application/octet-stream" : "application/json" };
    const sent = Buffer.isBuffer(body) ? body : body && JSON.stringify(body);
    const response = await fetch(`${url}/api/2.0/${route}`, { method, headers, body: sent });
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
    return response.json();
  };
  return {
    url,
    createModel: (name) => call("POST", "mlflow/registered-models/create", { name }),
    /** Uploads files, by name, as the model's next version. */
    async register(name, files) {
      const { run_id, artifact_uri } = (await call("POST", "mlflow/runs/create", { experiment_id: "0" })).run.info;
      const source = `${artifact_uri}/model`;
      const route = source.replace(/^mlflow-artifacts:\/+/, "mlflow-artifacts/artifacts/");
      for (const [file, bytes] of Object.entries(files)) await call("PUT", `${route}/${file}`, Buffer.from(bytes));
      const made = await call("POST", "mlflow/model-versions/create", { name, source, run_id });
      return made.model_version.version;
    },
    setAlias: (name, alias, version) => call("POST", "mlflow/registered-models/alias", { name, alias, version }),
    async tagsOf(name, version) {
      const { model_version } = await call(
        "GET",
        `mlflow/model-versions/get?${new URLSearchParams({ name, version })}`,
      );
      return Object.fromEntries((model_version.tags ?? []).map(({ key, value }) => [key, value]));
    },
    async stop() {
      process.off("exit", kill);
      kill();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
