// npm run lint:python: ruff and mypy, at their pinned versions, on every Python file in the repository.
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { python } from "./support/python.js";

const interpreter = await python();
const run = (...args) => execFileSync(interpreter, ["-m", ...args], { stdio: "inherit" });
const files = execFileSync("git", ["ls-files", "*.py"], { encoding: "utf8" }).trim().split("\n");

run("ruff", "check", "--line-length", "120", ...files);
run("ruff", "format", "--check", "--line-length", "120", ...files);
// Folder by folder, because several generators share a name.
for (const folder of new Set(files.map((file) => dirname(file)))) {
  run("mypy", "--strict", "--ignore-missing-imports", ...files.filter((file) => dirname(file) === folder));
}
