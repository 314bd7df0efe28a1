import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { python, pythonPackages } from "../../support/python.js";

export const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const PACKAGE = pathOf("../../../connectors/python");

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
