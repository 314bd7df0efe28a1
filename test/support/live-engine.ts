import { onTestFinished } from "vitest";
import { TEMPORARY } from "../../connectors/sqlite/database.js";
import { StateStore } from "../../connectors/sqlite/state-store.js";
import { silentLogger } from "../../src/logger.js";
import { Engine } from "../../src/pipeline/engine.js";
import { configOf, messagesOf, START_MS } from "./events.js";

/** The engine as `run` has it, on a real SQLite state, with a wall clock that the test moves. */
export function liveEngine(
  settings = {},
  { path = TEMPORARY, nowMs = START_MS + 30 * 86_400_000, referenceFile = undefined, mirror = undefined } = {},
) {
  const config = configOf(settings);
  const store = new StateStore(path, config.retention, mirror);
  onTestFinished(() => store.close());
  const clock = {
    nowMs,
    ready: true,
    idleMs: config.idleAfter,
    /** How far the wall clock has been set off. */
    stepMs: 0,
    now: () => clock.nowMs + clock.stepMs,
    steadyMs: () => clock.nowMs,
    sourcesReady: () => clock.ready,
  };
  const engine = new Engine({
    store,
    clock,
    columns: config.columns,
    logger: silentLogger,
    settingsOf: (model) => config.model(model),
    referenceFileOf: () => referenceFile,
  });
  return {
    engine,
    store,
    clock,
    send(events, partition = "p0") {
      const first = Number(engine.progress.offsets.get(partition) ?? 0);
      const batch = { partition, messages: messagesOf(events, first), nextOffset: String(first + events.length) };
      return engine.ingest(batch, engine.decoder.decode(batch));
    },
    wait(ms) {
      clock.nowMs += ms;
      engine.advance();
    },
    windows: (model = "default") => [...store.windows.reports(model)],
  };
}
