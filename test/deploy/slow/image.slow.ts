// Follows the Dockerfile's default target with a folder for each stage, and this machine's Node for the base images.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { cacheFolder } from "../../../scripts/cache-folder.js";
import { startServing, until } from "../../support/agent.js";
import { scratchFolder } from "../../support/scratch.js";
import { readShipped, ROOT } from "../support.js";

const IN_THE_IMAGE = /(?<= )\/(?:app|var\/lib|usr\/local\/bin)\b/g;
const CONTEXT = readFileSync(join(ROOT, ".dockerignore"), "utf8").match(/(?<=^!).+/gm);
const STAGES = new Map(
  readShipped("Dockerfile")
    .split(/^FROM \S+ AS /m)
    .slice(1)
    .map((stage) => stage.split("\n").filter((line) => /^\w/.test(line)))
    .map(([name, ...lines]) => [name, lines.map((line) => /^(\w+) (.*)/.exec(line).slice(1))]),
);
/** Without what npm passes down to a script. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("npm_")));

async function build(stage, root, built = new Map()) {
  const image = { root, cwd: root };
  mkdirSync(join(root, "usr/local/bin"), { recursive: true });
  for (const [instruction, argument] of STAGES.get(stage)) {
    image[instruction] = argument;
    if (instruction === "WORKDIR") mkdirSync((image.cwd = join(root, argument)), { recursive: true });
    if (instruction === "RUN") {
      const command = argument.replace(IN_THE_IMAGE, (path) => root + path);
      await promisify(execFile)("sh", ["-c", command], { cwd: image.cwd, env, maxBuffer: 2 ** 26 });
    }
    if (instruction === "COPY") {
      const [, from, paths] = /^(?:--from=(\S+) )?(.*)/.exec(argument);
      const [sources, to] = [paths.split(" ").slice(0, -1), paths.split(" ").at(-1)];
      if (from && !built.has(from)) built.set(from, await rootOf(from));
      const target = posix.isAbsolute(to) ? join(root, to) : join(image.cwd, to);
      for (const source of sources[0] === "." ? CONTEXT : sources) {
        if (!from) expect(CONTEXT).toContain(source);
        const path = join(from ? built.get(from) : ROOT, source);
        const isInto = sources[0] === "." || to.endsWith("/");
        const place = isInto ? join(target, basename(source)) : target;
        cpSync(path, place, { recursive: true, verbatimSymlinks: true });
      }
    }
  }
  return image;
}

/** As Docker would, it keeps the stage that compiles SQLite until that stage or the lock file changes. */
async function rootOf(stage) {
  if (stage !== "dependencies") return (await build(stage, scratchFolder())).root;
  const hash = createHash("sha256")
    .update(String(STAGES.get(stage)))
    .update(readFileSync(join(ROOT, "package-lock.json")));
  const root = join(cacheFolder("image"), hash.digest("hex").slice(0, 16));
  if (existsSync(join(root, "done"))) return root;
  rmSync(root, { recursive: true, force: true });
  await build(stage, root);
  writeFileSync(join(root, "done"), "");
  return root;
}

test("the image's steps give a program that serves and audits as its own user", async ({ skip }) => {
  skip(process.getuid() !== 0, "The steps make folders for another user, which needs root");
  const image = await build([...STAGES.keys()].at(-1), scratchFolder());
  chmodSync(image.root, 0o755);
  const [uid, gid] = image.USER.split(":").map(Number);
  const program = join(image.root, "usr/local/bin", JSON.parse(image.ENTRYPOINT)[0]);
  const options = { cwd: image.cwd, uid, gid, env: { PATH: env.PATH } };
  const command = JSON.parse(image.CMD);
  await expect(promisify(execFile)(program, command, options)).rejects.toThrow("Set PLUMBLINE_TOKEN");

  options.env.PLUMBLINE_TOKEN = "secret";
  const agent = await startServing(program, [...command, "--listen", "127.0.0.1:0"], options);
  const event = JSON.stringify({ features: { age: 41 }, score: 0.3 });
  expect((await agent.post("/v1/events", event, { authorization: "Bearer secret" })).body.accepted).toBe(1);
  for (const route of ["/", "/readyz", "/v1/openapi.json"])
    expect((await fetch(agent.url + route, { headers: { authorization: "Bearer secret" } })).status, route).toBe(200);
  expect(await agent.kill("SIGTERM")).toBe(0);

  const demo = await startServing(program, ["demo", "--listen", "0"], { ...options, env: { PATH: env.PATH } });
  await until(demo.output, () => demo.output().includes("keeps serving"), 900_000);
  expect((await demo.get("/v1/audits")).audits[0].report.verdict).toBe("fail");
  expect(await demo.kill("SIGINT")).toBe(0);
});
