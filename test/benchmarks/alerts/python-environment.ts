import { execFile } from "node:child_process";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { builtOnce } from "../../support/python.js";

export const PEERS_FOLDER = fileURLToPath(new URL("peers/", import.meta.url));
export const PEER_REQUIREMENTS = join(PEERS_FOLDER, "requirements.txt");

/** No usage telemetry, one thread, and the same set order in every run. */
export const PYTHON_VARIABLES = {
  ...process.env,
  DO_NOT_TRACK: "1",
  NML_DISABLE_USAGE_LOGGING: "1",
  NML_DISABLE_USER_ANALYTICS: "1",
  WHYLOGS_NO_ANALYTICS: "1",
  HF_HUB_OFFLINE: "1",
  HF_HUB_DISABLE_TELEMETRY: "1",
  OMP_NUM_THREADS: "1",
  OPENBLAS_NUM_THREADS: "1",
  MKL_NUM_THREADS: "1",
  NUMBA_NUM_THREADS: "1",
  PYTHONHASHSEED: "0",
  // A peer that compiled its modules at every start would be timed unfairly.
  PYTHONDONTWRITEBYTECODE: "",
  PYTHONPYCACHEPREFIX: join(tmpdir(), "plumbline-bytecode"),
};

export const execute = (command: string, args: string[]) =>
  promisify(execFile)(command, args, { env: PYTHON_VARIABLES, maxBuffer: 2 ** 26 });

/** An interpreter that has the peers pinned in `requirements`. The first call on a machine installs them. */
export async function peerPython(requirements = PEER_REQUIREMENTS, cacheName = "alert-peers") {
  const folder = await builtOnce(cacheName, [requirements], async (venv) => {
    console.error("Installing the peers, which happens once.");
    await execute("python3", ["-m", "venv", venv]);
    const install = ["install", "--quiet", "--no-compile", "--no-deps", "-r", requirements];
    await execute(join(venv, "bin/python"), ["-m", "pip", ...install]);
  });
  return join(folder, "bin/python");
}
