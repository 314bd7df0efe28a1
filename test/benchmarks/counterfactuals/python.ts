// The benchmark's own Python, and the models that it trains. Both are made once and cached outside the repository.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { builtOnce } from "../../support/python.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const REQUIREMENTS = here("requirements.txt");
const DATA = here("../../../../shared/data/");

// Idle threads of a numerical library spin, which would be counted against DiCE.
const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", PYTHONDONTWRITEBYTECODE: "1" };
const run = (command, args) => promisify(execFile)(command, args, { env, maxBuffer: 2 ** 28 });

/** Runs one of this folder's scripts and gives its standard output. */
export async function runScript(script, args) {
  const venv = await builtOnce("dice", [REQUIREMENTS], async (folder) => {
    await run("python3", ["-m", "venv", folder]);
    await run(join(folder, "bin/python"), ["-m", "pip", "install", "--quiet", "--no-deps", "-r", REQUIREMENTS]);
  });
  return (await run(join(venv, "bin/python"), [here(script), ...args])).stdout;
}

/** The folder of one of the cases that train.py writes. */
export async function caseFolder(name) {
  const keys = [here("train.py"), REQUIREMENTS];
  return join(await builtOnce("counterfactual-models", keys, (out) => runScript("train.py", [DATA, out])), name);
}
