// The whole agent in this process, configured by a file that the test can rewrite.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stringify } from "yaml";
import { fileLayer } from "../../../agent/config/file-layer.js";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { startAgent } from "../../../agent/service/agent.js";
import { scratchFolder } from "../../support/scratch.js";
import { recordingLogger } from "./support.js";

const WINDOW = 200;

/** Windows that are all alike, with "age" moved by `shift`. Two make the reference; three with a shift fire. */
export const traffic = (windows, shift = 0) =>
  Array.from({ length: windows * WINDOW }, (_, i) => {
    const age = 20 + ((i * 37) % 50);
    return { model: "loan", features: { age: Math.min(69, age + shift) + 0.4321 }, score: ((i * 7) % 8) / 8 };
  });

export function configFile(folder = scratchFolder()) {
  const file = join(folder, "plumbline.yml");
  const base = { listen: "127.0.0.1:0", state: "state", window: WINDOW, referenceEvents: 2 * WINDOW };
  return { folder, file, write: (settings) => writeFileSync(file, stringify({ ...base, ...settings })) };
}

export function clientOf(url) {
  const call = async (method, path, body) => {
    const response = await fetch(url + path, { method, body: body && JSON.stringify(body) });
    return { status: response.status, body: await response.json() };
  };
  const get = async (path) => (await call("GET", path)).body;
  return {
    call,
    get,
    send: (events) => call("POST", "/v1/events", events),
    metrics: async () => (await fetch(`${url}/metrics`)).text(),
    firing: async () => (await get("/v1/alerts")).alerts.filter(({ state }) => state === "firing"),
  };
}

export async function runAgent(settings, config = configFile()) {
  config.write(settings);
  const read = () => resolveConfig({ file: fileLayer(config.file) });
  const [logger, controller] = [recordingLogger(), new AbortController()];
  const agent = await startAgent(read(), logger, controller.signal, read);
  const stop = () => (controller.abort(), agent.stopped);
  onTestFinished(stop);
  return { ...clientOf(agent.url), config, logs: logger.lines, stop };
}
