import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { replayFile } from "../../agent/replay.js";
import { Statements } from "../../connectors/sqlite/statements.js";
import { silentLogger } from "../../src/logger.js";
import { configOf } from "../support/events.js";
import { scratchFolder } from "../support/scratch.js";

const rows = Array.from({ length: 400 }, (_, n) => ({ id: `r-${n}`, x: n % 17, score: (n % 10) / 10, label: n % 2 }));

async function replayLines(lines: string[], columns = {}) {
  const folder = scratchFolder();
  const run = vi.spyOn(Statements.prototype, "run");
  onTestFinished(() => run.mockRestore());
  writeFileSync(join(folder, "rows"), lines.join("\n"));
  const config = configOf({ window: 200, referenceEvents: 200, columns });
  const { windows } = await replayFile(join(folder, "rows"), config, silentLogger);
  return {
    labelled: windows.map(({ performance }) => performance.labelled),
    storedPredictions: run.mock.calls.some(([sql]) => sql.startsWith("INSERT INTO prediction_blocks")),
  };
}

test("a file of events joins the labels that follow its predictions", async () => {
  const events = rows.map(({ id, x, score }) => ({ id, features: { x }, score }));
  const lines = [...events, ...rows.map(({ id, label }) => ({ id, label }))].map((line) => JSON.stringify(line));
  expect(await replayLines(lines)).toEqual({ labelled: [200, 200], storedPredictions: true });
});

test("a table keeps the labels in its rows, and stores nothing for the rows without", async () => {
  const lines = rows.map(({ id, x, score, label }, n) => [id, x, score, n < 300 ? label : ""].join());
  const result = await replayLines(["id,x,score,label", ...lines], { id: "id", score: "score", label: "label" });
  expect(result).toEqual({ labelled: [200, 100], storedPredictions: false });
});
