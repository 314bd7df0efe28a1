import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { connect, createServer } from "node:net";
import { delimiter, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../../scripts/free-port.js";
import { describeWith } from "../../support/outside.js";
import { scratchFolder } from "../../support/scratch.js";

function start(port, env = {}) {
  const command = ["--import", "tsx", "scripts/kafka/start.ts", "--port", String(port)];
  const child = spawn(process.execPath, command, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill());
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  return { child, ended: once(child, "close").then(([code]) => ({ code, stderr })) };
}

const refusal = (text) => ({ code: 2, stderr: expect.stringContaining(text) });

test("npm run kafka refuses a port that is not a number", async () => {
  expect(await start("many").ended).toEqual(refusal("from 1 to 65535"));
});

test("npm run kafka says how to get Java", async () => {
  expect(await start(await freePort(), { PATH: scratchFolder() }).ended).toEqual(refusal("needs a JDK"));
});

describeWith(["java"], "npm run kafka", () => {
  test("says how to get Maven", async () => {
    const folder = scratchFolder();
    const candidates = process.env.PATH.split(delimiter).map((path) => join(path, "java"));
    symlinkSync(candidates.find(existsSync), join(folder, "java"));
    const { ended } = start(await freePort(), { PATH: folder, XDG_CACHE_HOME: folder });
    expect(await ended).toEqual(refusal("apt install maven"));
  });

  test("says when the port is taken", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    expect(await start(server.address().port).ended).toEqual(refusal("--port PORT"));
  });

  test("says what to do next, and leaves no broker or data after Ctrl-C", { timeout: 600_000 }, async () => {
    const [port, folder] = [await freePort(), scratchFolder()];
    const dataFolders = () => readdirSync(folder).filter((name) => name.startsWith("plumbline-kafka-"));
    const { child, ended } = start(port, { TMPDIR: folder });
    const said = await Promise.race([once(child.stdout, "data"), ended.then(({ stderr }) => stderr)]);
    expect(String(said)).toContain(`plumbline run --brokers 127.0.0.1:${port}`);
    expect(dataFolders()).toHaveLength(1);
    child.kill("SIGINT");
    expect((await ended).code).toBe(0);
    expect(dataFolders()).toEqual([]);
    await expect(once(connect(port, "127.0.0.1"), "connect")).rejects.toThrow("ECONNREFUSED");
  });
});
