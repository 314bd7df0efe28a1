// Installs and builds whatever is missing or stale, so that the npm scripts work on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { BUILD_STAMP, sourceFingerprint } from "./fingerprint.js";

const INSTALL_STAMP = "node_modules/.package-lock.json";

if (!existsSync(INSTALL_STAMP) || statSync(INSTALL_STAMP).mtimeMs < statSync("package-lock.json").mtimeMs) {
  console.error("Installing dependencies. This takes a few minutes when SQLite has to be compiled.");
  execSync("npm ci --include=dev", { stdio: ["ignore", 2, 2] });
}
if (!existsSync(BUILD_STAMP) || readFileSync(BUILD_STAMP, "utf8") !== sourceFingerprint()) await import("./build.js");
