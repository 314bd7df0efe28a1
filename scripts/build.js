// Compiles the package into dist/ and copies the files it reads at run time.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { BUILD_STAMP, sourceFingerprint } from "./fingerprint.js";

const fingerprint = sourceFingerprint();
const compiler = createRequire(import.meta.url).resolve("typescript/bin/tsc");

rmSync("dist", { recursive: true, force: true });
// Types are for `npm run typecheck` to check. The compiler writes to standard error so that `npm pack --json` stays parseable.
execFileSync(process.execPath, [compiler, "-p", "tsconfig.build.json", "--noCheck"], { stdio: ["ignore", 2, 2] });
cpSync("agent/demo/models", "dist/agent/demo/models", { recursive: true });
await import("./build-assets.js");
chmodSync("dist/agent/cli.js", 0o755);
writeFileSync(BUILD_STAMP, fingerprint);
