// The state folder's life outside the agent: a crash, damage found at a start, backups, and keeping rows out of it.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backUp } from "../../connectors/sqlite/backup.js";
import { freePort } from "../../scripts/free-port.js";
import { configFile, runAgent, traffic } from "../connectors/notify/running-agent.js";
import { startAgentProcess } from "../support/agent.js";
import { scratchFolder } from "../support/scratch.js";
import { expectAsUndisturbed, streamOf } from "../support/undisturbed.js";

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

test("events that HTTP has answered for survive kill -9, and count once", async () => {
  const events = streamOf(12_000);
  const args = ["--state", scratchFolder(), "--window", "2997"];
  let agent = await startAgentProcess(args);
  for (let start = 0; start < events.length; start += 500) {
    expect((await agent.postEvents(events.slice(start, start + 500))).status).toBe(200);
    if (![500, 4000, 8500].includes(start)) continue;
    await agent.kill("SIGKILL");
    agent = await startAgentProcess(args);
    expect((await agent.get("/v1/status")).events.read).toBe(start + 500);
  }
  await expectAsUndisturbed(agent, events, { window: 2997 });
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
