import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** Gives `use` the path of a file that exists only until it settles. */
export async function withScratchFile<T>(name: string, content: string | Buffer, use: (path: string) => Promise<T>) {
  const folder = mkdtempSync(join(tmpdir(), "plumbline-alerts-"));
  try {
    writeFileSync(join(folder, name), content);
    return await use(join(folder, name));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
