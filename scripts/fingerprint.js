// Tells whether dist/ was built from the sources as they are now.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

export const BUILD_STAMP = "dist/.fingerprint";

export function sourceFingerprint() {
  const hash = createHash("sha256");
  for (const folder of ["src", "connectors", "agent", "dashboards"]) {
    for (const name of readdirSync(folder, { recursive: true }).sort()) {
      const path = join(folder, name);
      if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
    }
  }
  return hash.digest("hex");
}
