import { accessSync, constants, statSync } from "node:fs";
import { mkdtemp, rename, rm, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { InputError, messageOf } from "../../src/errors.js";
import { isAmong } from "../output/report-file.js";

/** A bad path shows before the wait. Nothing is written. */
export function checkOut(out: string, inputs: readonly (string | undefined)[]): void {
  if (isAmong(out, inputs)) throw new InputError(`--out ${out} would overwrite an input. Give it a name of its own.`);
  try {
    const isFile = out !== "-" && !/[/\\]$/.test(out) && (statSync(out, { throwIfNoEntry: false })?.isFile() ?? true);
    if (!isFile) throw new Error("it is not a plain file");
    accessSync(dirname(out), constants.W_OK);
  } catch (error) {
    throw cannotWrite(out, error);
  }
}

/** A reader of `out` sees the old file or the new one, and never a part. */
export async function saveOut(
  out: string,
  content: Uint8Array | string,
  confirm?: (draft: string) => Promise<void>,
): Promise<void> {
  const refuse = (error: unknown): never => {
    throw cannotWrite(out, error);
  };
  // Beside the file, since a rename cannot cross file systems.
  const folder = await mkdtemp(join(dirname(out), ".plumbline-")).catch(refuse);
  try {
    const draft = join(folder, basename(out));
    await writeFile(draft, content, { flush: true }).catch(refuse);
    await confirm?.(draft);
    await rename(draft, out).catch(refuse);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function cannotWrite(out: string, error: unknown): InputError {
  return new InputError(`Cannot write ${out}: ${messageOf(error)}. Give --out a file in a folder that exists.`);
}
