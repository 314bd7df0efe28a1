// Faults of the disk, and the state folder's life outside the agent. docs/faults.md lists where the others are tested.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect, test } from "vitest";
import { backUp } from "../../connectors/sqlite/backup.js";
import { freePort } from "../../scripts/free-port.js";
import { configFile, runAgent, traffic } from "../connectors/notify/running-agent.js";
import { CLI, plumbline, startServing, until } from "../support/agent.js";
import { makeEvents } from "../support/events.js";
import { describeWith } from "../support/outside.js";
import { scratchFolder } from "../support/scratch.js";

const GARBAGE = "not a database ".repeat(100);
const accepted = async (agent) => (await agent.get("/v1/status")).events.accepted;
const errorsOf = ({ logs }) => logs.filter(({ level }) => level === "error").map(({ msg }) => msg);
const asReplica = async () => ({ kafka: { brokers: [`127.0.0.1:${await freePort()}`], topics: ["t"] }, replicas: {} });

function configWithState() {
  const config = configFile();
  const state = join(config.folder, "state");
  mkdirSync(state);
  return { config, state };
}

describeWith(["prlimit"], "with a limit on the size of files", () => {
  test("a full disk is waited out with nothing lost, and SIGTERM then saves all that was answered for", async () => {
    const { config, state } = configWithState();
    const command = [process.execPath, CLI, "run", "--listen", "127.0.0.1:0", "--state", state, "--window", "200"];
    const agent = await startServing("sh", ["-c", 'echo "pid $$"; exec "$@"', "sh", ...command]);
    const limit = (bytes) =>
      execFileSync("prlimit", ["--pid", /pid (\d+)/.exec(agent.output())[1], `--fsize=${bytes}:`]);
    const statusOf = (path) =>
      fetch(agent.url + path).then(
        ({ status }) => status,
        () => 0,
      );
    const events = makeEvents(1000, 1);
    const post = (part) => agent.postEvents(events.slice(100 * part, 100 * part + 100)).catch(() => ({ status: 0 }));
    for (const part of [0, 1]) expect((await post(part)).status).toBe(200);

    limit(1000);
    expect([503, 0]).toContain((await post(2)).status);
    await agent.untilPrinted(/\.db cannot be written .*The disk is full/);
    await until("an answer", async () => (await statusOf("/healthz")) === 200);
    expect(await statusOf("/readyz")).toBe(503);
    expect(await post(2)).toMatchObject({ status: 503, body: { error: expect.stringContaining("disk is full") } });

    limit("unlimited");
    await until("readiness", async () => (await statusOf("/readyz")) === 200);
    expect(await accepted(agent)).toBe(200);
    const copy = join(scratchFolder(), "copy");
    expect(await plumbline(["backup", copy, "--state", state])).toMatchObject({ code: 0, stderr: "" });
    expect(readdirSync(copy)).toEqual(["inbox.db", "state.db"]);

    const posts = [2, 3, 4, 5, 6, 7, 8, 9].map(post);
    await Promise.race(posts);
    expect(await agent.kill("SIGTERM")).toBe(0);
    const answered = (await Promise.all(posts)).filter(({ status }) => status === 200).length;
    expect(answered).toBeGreaterThan(0);
    // Without the inbox, only what the last commit saved can be counted.
    rmSync(join(state, "inbox.db"));
    expect(await accepted(await runAgent({}, config))).toBe(200 + 100 * answered);
  });
});

test.each(["state.db", "inbox.db", "replica.db"])("a damaged %s is set aside as it is, each time", async (name) => {
  const { config, state } = configWithState();
  for (const time of ["first", "second"]) {
    writeFileSync(join(state, name), GARBAGE + time);
    const agent = await runAgent(name === "replica.db" ? await asReplica() : {}, config);
    expect(errorsOf(agent)).toEqual([expect.stringContaining(`${name} is damaged, and was set aside`)]);
    if (name !== "replica.db") expect((await agent.send(traffic(1))).status).toBe(200);
    expect(await backUp(state, scratchFolder())).toContain(name);
    await agent.stop();
  }
  const aside = readdirSync(state).filter((folder) => folder.startsWith("damaged-"));
  const kept = aside.map((folder) => readFileSync(join(state, folder, name), "utf8"));
  expect(kept.sort()).toEqual([`${GARBAGE}first`, `${GARBAGE}second`]);
});

test("damage that a request comes upon later is set aside too, and shown until it is removed", async () => {
  const { config, state } = configWithState();
  const first = await runAgent({}, config);
  await first.send([...traffic(1), "bad"]);
  await first.stop();
  const path = join(state, "state.db");
  const database = new Sqlite(path);
  const page = database.prepare("SELECT rootpage FROM sqlite_schema WHERE name = 'dead_letters'").pluck().get();
  database.close();
  writeFileSync(path, readFileSync(path).fill(0xff, (page - 1) * 16_384, page * 16_384));
  const copy = join(scratchFolder(), "copy");
  await expect(backUp(state, copy)).rejects.toThrow(/damaged|malformed/);
  expect(readdirSync(copy)).toEqual([]);

  const agent = await runAgent({}, config);
  expect([await accepted(agent), errorsOf(agent)]).toEqual([200, []]);
  await agent.call("GET", "/v1/rejected").catch(() => {});
  await until("a new start", () => agent.logs.some(({ msg }) => msg === "Monitoring has resumed."));
  const { damaged } = await until("an answer", () => agent.get("/v1/status").catch(() => null));
  expect(readdirSync(join(state, damaged[0]))).toContain("state.db");
  expect(await agent.metrics()).toContain("plumbline_damaged_databases 1");
  expect((await agent.send(traffic(1))).status).toBe(200);
  rmSync(join(state, damaged[0]), { recursive: true });
  expect((await agent.get("/v1/status")).damaged).toEqual([]);
});

test("a replica is kept out of a lone agent's folder too", async () => {
  const { config } = configWithState();
  await runAgent({}, config);
  await expect(runAgent(await asReplica(), config)).rejects.toThrow("in use by another agent");
});

test("a backup made while events arrive restores all that was answered for, each once", async () => {
  const { config, state } = configWithState();
  mkdirSync(join(state, "models", "digest"), { recursive: true });
  writeFileSync(join(state, "models", "digest", "model.onnx"), "weights");
  const agent = await runAgent({}, config);
  await agent.send(traffic(3));
  await agent.call("POST", "/v1/silences", { model: "loan", for: "1h", reason: "This commits." });
  await agent.send(traffic(1));
  const restored = configFile();
  const copy = join(restored.folder, "state");
  const meanwhile = agent.send(traffic(2));
  expect(await backUp(state, copy)).toEqual(["inbox.db", "models", "state.db"]);
  await meanwhile;
  await expect(backUp(state, copy)).rejects.toThrow("is not empty");
  const { windows } = await agent.get("/v1/models/loan/windows");
  await agent.stop();

  const second = await runAgent({}, restored);
  const count = await accepted(second);
  expect([800, 1200]).toContain(count);
  expect((await second.get("/v1/models/loan/windows")).windows).toEqual(windows.slice(0, count / 200));
  expect((await second.get("/v1/silences")).silences).toHaveLength(1);
  expect(readFileSync(join(copy, "models", "digest", "model.onnx"), "utf8")).toBe("weights");
});

test("with rows off, posted events pass through no inbox, and are durable when answered", async () => {
  const { config, state } = configWithState();
  await (await runAgent({}, config)).stop();
  const agent = await runAgent({ retention: { rows: false } }, config);
  const events = traffic(3).slice(50);
  events.forEach((event, index) => index % 100 || (event.features.age = "planted"));
  expect((await agent.send(events)).body.accepted).toBe(550);
  expect(existsSync(join(state, "inbox.db"))).toBe(false);
  const restored = configFile();
  await backUp(state, join(restored.folder, "state"));
  for (const name of ["state.db", "state.db-wal"])
    expect(readFileSync(join(state, name)).includes("planted")).toBe(false);
  await agent.stop();
  expect(await accepted(await runAgent({ retention: { rows: false } }, restored))).toBe(550);
});
