import { readFileSync } from "node:fs";
import { z } from "zod";
import { InputError } from "../../src/errors.js";

export const secretSchema = z.union(
  [z.string(), z.strictObject({ env: z.string().min(1) }), z.strictObject({ file: z.string().min(1) })],
  { error: "Give the text itself, or {env: VARIABLE}, or {file: PATH}" },
);

export type Secret = z.output<typeof secretSchema>;

/** Errors name only `key`: the secret may have been written in place of the variable's name or the path. */
export function readSecret(secret: Secret, key: string): string {
  if (typeof secret === "string") return secret;
  if ("env" in secret) {
    const value = process.env[secret.env]?.trim();
    if (value) return value;
    throw new InputError(`${key}.env: that environment variable is empty or not set. Set it before the agent starts.`);
  }
  let fault = "is empty";
  try {
    const value = readFileSync(secret.file, "utf8").trim();
    if (value) return value;
  } catch (error) {
    fault = `cannot be read (${(error as NodeJS.ErrnoException).code})`;
  }
  throw new InputError(`${key}.file: that file ${fault}. Give the path of a file that holds the value.`);
}
