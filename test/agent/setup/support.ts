// The commands, run in this process with the real flags.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { vi } from "vitest";
import { checkCommand } from "../../../agent/commands/check.js";
import { initCommand } from "../../../agent/commands/init.js";
import { fileLayer } from "../../../agent/config/file-layer.js";
import { addFlags, CHECK_FLAGS, INIT_FLAGS } from "../../../agent/config/flags.js";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { LoanSimulator } from "../../../agent/demo/loan-simulator.js";
import { scratchFolder } from "../../support/scratch.js";

export function configured(flags, args) {
  const command = new Command().exitOverride();
  const configure = addFlags(command, flags);
  command.parse(args, { from: "user" });
  return configure;
}

export async function printedBy(work) {
  let text = "";
  const spy = vi.spyOn(process.stdout, "write").mockImplementation((chunk) => Boolean((text += chunk)));
  try {
    await work();
    return { text, code: process.exitCode ?? 0 };
  } finally {
    spy.mockRestore();
    process.exitCode = undefined;
  }
}

export function written(folder, name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const APPLICANTS = new LoanSimulator(3).next(600).map(({ features }) => features);

export function setUp(yaml, rows = APPLICANTS) {
  const folder = scratchFolder();
  written(folder, "rows.json", JSON.stringify(rows));
  return written(folder, "plumbline.yaml", `state: state\n${yaml}`);
}

export async function init(file, args = [], { out = join(scratchFolder(), "plumbline.yaml"), force = false } = {}) {
  const { text } = await printedBy(() => initCommand(file, configured(INIT_FLAGS, args), { json: true, out, force }));
  const load = (defaults = {}) => resolveConfig({ defaults, file: fileLayer(out) });
  return { ...JSON.parse(text), out, load, text: readFileSync(out, "utf8") };
}

/** `found` has a line for each check. */
export async function check(config, args = []) {
  const configure = configured(CHECK_FLAGS, ["--config", config, "--device", "cpu", ...args]);
  const { text, code } = await printedBy(() => checkCommand(configure, { json: true, config }));
  const { verdict, checks } = JSON.parse(text);
  return {
    code,
    verdict,
    found: checks.map(({ status, name, summary }) => `${status} ${name}: ${summary}`).join("\n"),
  };
}
