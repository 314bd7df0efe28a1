/** A fault in what the user supplied. The message names the cause and the way out; the CLI exits with code 2. */
export class InputError extends Error {
  override readonly name = "InputError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
