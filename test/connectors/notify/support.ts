import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { openDestinations } from "../../../connectors/notify/destinations.js";
import { Dispatcher } from "../../../connectors/notify/dispatcher.js";
import { notifySchema } from "../../../connectors/notify/settings.js";
import { Silences } from "../../../connectors/notify/silences.js";
import { retentionSchema } from "../../../connectors/sqlite/retention.js";
import { StateStore } from "../../../connectors/sqlite/state-store.js";
import { silentLogger } from "../../../src/logger.js";
import { scratchFolder } from "../../support/scratch.js";
import { listen } from "../telemetry/support.js";

export const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 25 });
export const never = new AbortController().signal;

export const alertOf = (id, changes = {}) => ({
  format: 1,
  id,
  model: "loan",
  version: "7",
  kind: "drift",
  state: "firing",
  subjects: ["age"],
  summary: '"age" rose.',
  segment: null,
  since: null,
  firedAt: null,
  resolvedAt: null,
  ...changes,
});

export function notificationOf(alert, change = "fired") {
  const at = new Date().toISOString();
  return { format: 1, id: `${alert.id}-${change}`, change, at, raisedAt: at, alert };
}

/** An HTTP server on loopback. `answer` gives a status, [status, headers], or null to hang; it may be replaced. */
export async function startHook(answer = () => 200) {
  const hook = {
    answer,
    requests: [],
    /** The bodies that were answered with 200. */
    taken: () => hook.requests.filter(({ status }) => status === 200).map(({ body }) => body),
    heard: () => hook.taken().map(({ alert, change }) => `${alert.id} ${change}`),
  };
  const server = createServer(async (request, response) => {
    const body = await text(request).then(JSON.parse, () => null);
    if (body === null) return;
    const [status, headers] = [hook.answer(body)].flat();
    hook.requests.push({ path: request.url, headers: request.headers, body, status });
    // As some servers do, it repeats what it was sent.
    if (status !== null)
      response.writeHead(status, headers).end(status === 200 ? "" : JSON.stringify([request.url, request.headers]));
  });
  const url = `http://${await listen(server)}`;
  return Object.assign(hook, {
    url,
    close: () => (server.close().closeAllConnections(), once(server, "close")),
    reopen: () => once(server.listen(Number(new URL(url).port), "127.0.0.1"), "listening"),
  });
}

export function recordingLogger() {
  const lines = [];
  const levels = Object.keys(silentLogger).map((level) => [
    level,
    (fields, msg) => lines.push({ level, ...fields, msg }),
  ]);
  return { ...Object.fromEntries(levels), lines };
}

export const open = (notify, around = {}) =>
  openDestinations(notifySchema.parse(notify), { kafka: undefined, logs: null, logger: silentLogger, ...around });

/** Delivery over a real state file, with alerts written by the test and a clock that it can move. */
export async function startOutbox(notify, { path = join(scratchFolder(), "state.db"), around = {} } = {}) {
  const store = new StateStore(path, retentionSchema.parse({ alerts: 100 }));
  const logger = recordingLogger();
  let skippedMs = 0;
  const now = () => Date.now() + skippedMs;
  const commit = () => store.commit({}, new Map(), now());
  const silences = new Silences(store.silences, now);
  const { changes, deliveries } = store;
  const outbox = { changes, deliveries, silences: () => silences.all(), save: async () => commit(), now, logger };
  const dispatcher = new Dispatcher(outbox);
  const use = async (settings) => dispatcher.use(await open(settings, around));
  const write = (change, alert) =>
    store.saveAlert({ ...alert, state: change === "resolved" ? "resolved" : "firing" }, change, now());
  /** Nothing more is committed, as in a crash. */
  const crash = () => dispatcher.stop().then(() => store.close());
  onTestFinished(crash);
  await use(notify);
  return {
    path,
    outbox,
    logs: logger.lines,
    use,
    write,
    commit,
    crash,
    silences,
    change: (change, alert) => (write(change, alert), commit()),
    silence: (matchers) => silences.add({ until: now() + 3_600_000, reason: "planned", ...matchers }),
    skip: (ms) => (skippedMs += ms),
    status: (index = 0) => dispatcher.statuses()[index],
    outcomes: (destination) =>
      deliveries
        .records({ limit: 1000, destination })
        .map(({ alert, change, outcome }) => `${alert} ${change} ${outcome}`),
  };
}
