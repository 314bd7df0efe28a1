// The last commit as users get it: packed, or from a git URL, and installed elsewhere by a plain npm install.
import { execFile } from "node:child_process";
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { startServing } from "../support/agent.js";
import { scratchFolder } from "../support/scratch.js";

const CHECKOUT = fileURLToPath(new URL("../../", import.meta.url));
/** Without the settings that npm passes down from this checkout's .npmrc, which a user would not have. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("npm_")));
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;

async function packed() {
  const copy = scratchFolder();
  await run(copy, "git", "clone", "--quiet", CHECKOUT, ".");
  symlinkSync(join(CHECKOUT, "node_modules"), join(copy, "node_modules"));
  return join(copy, (await run(copy, "npm", "pack")).trim().split("\n").at(-1));
}

test.for([
  { name: "npm pack", source: packed },
  { name: "a git URL", source: () => `git+${pathToFileURL(CHECKOUT)}` },
])(
  "installed from $name, the demo runs to its audit and the library works",
  { timeout: 1_200_000 },
  async ({ source }) => {
    const project = scratchFolder();
    writeFileSync(join(project, "package.json"), '{"type": "module"}');
    await run(project, "npm", "install", await source());

    const demo = await startServing(join(project, "node_modules/.bin/plumbline"), ["demo", "--listen", "0"], {
      cwd: project,
      env,
    });
    await demo.untilPrinted(/keeps serving/);
    expect(demo.output().match(/ALERT, \w+/g)).toEqual(["ALERT, drift", "ALERT, fairness", "ALERT, audit"]);
    expect(demo.output()).toMatch(/broken: +(accepted|refused) if .*savings is at /);
    expect((await fetch(`${demo.url}/assets/app.js`)).status).toBe(200);
    expect(await demo.kill("SIGINT")).toBe(0);

    const manual = readFileSync(join(project, "node_modules/plumbline/docs/library.md"), "utf8");
    const [, example, printed] = /```js\n(.*?)```\s*It prints `(.*?)`/s.exec(manual);
    writeFileSync(join(project, "example.js"), example);
    expect(await run(project, process.execPath, "example.js")).toBe(`${printed}\n`);
  },
);
