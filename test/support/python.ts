// A Python with the pinned packages of test/requirements.txt, for the tests' exporters and oracles.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { cacheFolder } from "../../scripts/cache-folder.js";

export const REQUIREMENTS = fileURLToPath(new URL("../requirements.txt", import.meta.url));

const run = (command, args) => promisify(execFile)(command, args, { maxBuffer: 2 ** 28 });

/**
 * A cached folder that `build` fills once for each content of `keyFiles`.
 * Workers that race each build a folder of their own and the first to link it wins, so there is no lock to go stale
 * and nobody sees half a folder. It is linked, not renamed, because a virtual environment cannot move.
 */
export async function builtOnce(name: string, keyFiles: string[], build: (folder: string) => Promise<unknown>) {
  const hash = createHash("sha256");
  for (const file of keyFiles) hash.update(readFileSync(file));
  const link = join(cacheFolder(name), hash.digest("hex").slice(0, 16));
  if (!existsSync(link)) {
    const folder = mkdtempSync(`${link}-`);
    try {
      await build(folder);
      // A link whose folder was deleted by hand would otherwise block the new one.
      if (!existsSync(link)) rmSync(link, { force: true });
      symlinkSync(folder, link, "junction");
    } catch (error) {
      rmSync(folder, { recursive: true, force: true });
      if (!existsSync(link)) throw error;
    }
  }
  return realpathSync(link);
}

/** The interpreter's path. The first call on a machine installs the packages. */
export async function python() {
  const folder = await builtOnce("python", [REQUIREMENTS], async (venv) => {
    await run("python3", ["-m", "venv", venv]);
    await run(join(venv, "bin/python"), ["-m", "pip", "install", "--quiet", "--no-compile", "-r", REQUIREMENTS]);
  });
  return join(folder, "bin/python");
}

/** A folder for PYTHONPATH with the packages that `requirements` pins, which only a few tests need. */
export async function pythonPackages(requirements: string) {
  const install = ["-m", "pip", "install", "--quiet", "--no-compile", "-r", requirements, "--target"];
  return builtOnce("python-packages", [requirements], async (folder) => run(await python(), [...install, folder]));
}

/** Runs the interpreter with these arguments and gives its standard output. */
export async function runPython(args: string[]) {
  return (await run(await python(), args)).stdout;
}
