// Tells whether dist/ was built from the sources as they are now.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

export const BUILD_STAMP = "dist/.fingerprint";

const SOURCE_FOLDERS = ["src", "connectors", "agent", "dashboards"];
/** The lockfile is here because the pages bundle their libraries. */
const BUILD_FILES = [
  "scripts/build.js",
  "scripts/build-assets.js",
  "tsconfig.json",
  "tsconfig.build.json",
  "package-lock.json",
];

export function sourceFingerprint() {
  const hash = createHash("sha256");
  const sources = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  for (const path of [...BUILD_FILES, ...sources.sort()]) {
    if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  }
  return hash.digest("hex");
}
