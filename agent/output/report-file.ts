import { statSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { InputError, messageOf } from "../../src/errors.js";

/** Writes the file that a flag names, if it names one. */
export function saveReport(flag: string, file: string | undefined, content: () => string): void {
  if (file === undefined) return;
  const text = content();
  try {
    writeFileSync(file, text);
  } catch (error) {
    throw new InputError(`Cannot write ${file}: ${messageOf(error)}. Give ${flag} a file in a folder that exists.`);
  }
}

/** A bad path shows before the wait, and an earlier run's report cannot outlive a run that breaks off. */
export function emptyReport(flag: string, file: string | undefined, inputs: readonly (string | undefined)[]): void {
  if (isAmong(file, inputs))
    throw new InputError(`${flag} ${file} would overwrite an input. Give the report a name of its own.`);
  saveReport(flag, file, () => "");
}

/** Whatever links or spellings lead to them. */
export function isAmong(file: string | undefined, others: readonly (string | undefined)[]): boolean {
  const target = identityOf(file);
  return target !== undefined && others.some((other) => identityOf(other) === target);
}

/** A report is passed around, so it names its inputs without their folders. */
export function shortName(path = ""): string {
  return path === "-" ? "standard input" : basename(path);
}

function identityOf(path: string | undefined): string | undefined {
  try {
    const stats = path === undefined ? undefined : statSync(path, { bigint: true });
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    return undefined;
  }
}
