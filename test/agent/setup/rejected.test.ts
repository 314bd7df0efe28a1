import { renameSync, rmSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { rejectedCommand, rejectedRowsCommand } from "../../../agent/commands/rejected.js";
import { COLUMN_FLAGS, REJECTED_FLAGS, WINDOW_FLAGS } from "../../../agent/config/flags.js";
import { startAgent } from "../../../agent/service/agent.js";
import { silentLogger } from "../../../src/logger.js";
import { configOf } from "../../support/events.js";
import { scratchFolder } from "../../support/scratch.js";
import { configured, printedBy, written } from "./support.js";

const TOKEN = "0123456789abcdef0123456789abcdef";

async function rejected(options, args = []) {
  const run = () => rejectedCommand(configured(REJECTED_FLAGS, args), { limit: "50", json: true, ...options });
  const { text } = await printedBy(run);
  return options.json === false ? text : JSON.parse(text);
}

test("an agent's rejected events are listed while it runs, and from its folder once it has stopped", async () => {
  const folder = scratchFolder();
  const state = join(folder, "state");
  const stop = new AbortController();
  onTestFinished(() => (stop.abort(), vi.unstubAllEnvs()));
  const { url, stopped } = await startAgent(
    configOf({ listen: 0, state, access: { token: TOKEN } }),
    silentLogger,
    stop.signal,
  );
  const body = '{"features":{"a":1},"score":0.5}\n{torn\u001b[2J\n{"features":{"a":1}}\n';
  const headers = { authorization: `Bearer ${TOKEN}`, "content-type": "application/x-ndjson" };
  await fetch(`${url}/v1/events`, { method: "POST", body, headers });

  await expect(rejected({ url })).rejects.toThrow("Set PLUMBLINE_TOKEN");
  const config = [
    "--config",
    written(folder, "a.yaml", `listen: ${new URL(url).host}\nstate: state\naccess: { token: "${TOKEN}" }`),
  ];
  const live = await rejected({}, config);
  expect(live).toMatchObject({
    source: url,
    total: 2,
    rejected: [{ reason: "malformed" }, { reason: "invalid", payload: '{"features":{"a":1}}' }],
  });
  vi.stubEnv("PLUMBLINE_TOKEN", TOKEN);
  expect(await rejected({ url, reason: "malformed" })).toMatchObject({ total: 1, rejected: [live.rejected[0]] });
  expect(await rejected({ url, limit: "1" })).toMatchObject({ total: 2, rejected: [live.rejected[1]] });
  expect(await rejected({ url, json: false })).toContain("{torn\ufffd[2J");

  stop.abort();
  await stopped;
  expect(await rejected({ state }, ["--state", state])).toEqual({ ...live, source: state });
  expect(await rejected({}, config)).toEqual({ ...live, source: state });
  renameSync(join(state, "state.db"), join(state, "replica.db"));
  written(state, "state.db", "from before it joined its group");
  utimesSync(join(state, "state.db"), 1, 1);
  rmSync(join(state, "state.db-wal"), { force: true });
  expect(await rejected({}, config)).toEqual({ ...live, source: state });
  await expect(rejected({ url })).rejects.toThrow("No agent answers");
  await expect(rejected({ state: folder }, ["--state", folder])).rejects.toThrow("holds no agent's state");
  await expect(rejected({ url, reason: "invlid" })).rejects.toThrow('Did you mean "invalid"?');
});

test.each([
  ["some", `x,score\n${"1,0.5\n".repeat(20)}${"2,high\n".repeat(150)}`, 22],
  ["all", `x,score\n${"2,high\n".repeat(150)}`, 2],
])("a replay lists every rejected row with its text, when %s are rejected", async (_, content, firstLine) => {
  const file = written(scratchFolder(), "rows.csv", content);
  const configure = configured([...WINDOW_FLAGS, ...COLUMN_FLAGS], ["--header-line", "1"]);
  const { total, rejected: rows } = JSON.parse(
    (await printedBy(() => rejectedRowsCommand(file, configure, { json: true }))).text,
  );
  expect([total, rows.length]).toEqual([150, 150]);
  expect(rows[0]).toMatchObject({ position: firstLine, reason: "invalid", payload: "2,high" });
});
