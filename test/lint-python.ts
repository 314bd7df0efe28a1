// npm run lint:python: ruff and mypy, at their pinned versions, on every Python file in the repository.
import { execFileSync } from "node:child_process";
import { dirname } from "node:path";
import { python, pythonPackages } from "./support/python.js";

const interpreter = await python();
// So that the client, and the libraries of its example, are checked with their types.
const env = {
  ...process.env,
  MYPYPATH: "connectors/python/src",
  PYTHONPATH: await pythonPackages("test/connectors/python/requirements.txt"),
};
const run = (...args) => execFileSync(interpreter, ["-m", ...args], { stdio: "inherit", env });
const files = execFileSync("git", ["ls-files", "*.py"], { encoding: "utf8" }).trim().split("\n");

run("ruff", "check", "--line-length", "120", ...files);
run("ruff", "format", "--check", "--line-length", "120", ...files);
// Folder by folder, because several generators share a name.
for (const folder of new Set(files.map((file) => dirname(file)))) {
  run("mypy", "--strict", "--ignore-missing-imports", ...files.filter((file) => dirname(file) === folder));
}
