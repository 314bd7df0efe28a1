// The dashboard at 1,000 features and 30 days of 15-minute windows: npm run bench:dashboard
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { resolveConfig } from "../../dist/agent/config/resolve.js";
import { startAgent } from "../../dist/agent/service/agent.js";
import { StateStore } from "../../dist/connectors/sqlite/state-store.js";
import { silentLogger } from "../../dist/src/logger.js";
import { Random } from "../../dist/src/stats/random.js";

const [FEATURES, WINDOWS, ROWS, REAL_WINDOWS, RUNS] = [1000, 2880, 200, 4, 5];
const WINDOW_MS = 15 * 60_000;
const FIRST_MS = Math.floor(Date.now() / WINDOW_MS - WINDOWS) * WINDOW_MS;
const state = mkdtempSync(join(tmpdir(), "plumbline-bench-"));
const config = resolveConfig({ defaults: { state, listen: "127.0.0.1:0", window: ROWS, referenceEvents: 2 * ROWS } });
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const cpuMs = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;

async function withAgent(work) {
  const stopping = new AbortController();
  const agent = await startAgent(config, silentLogger, stopping.signal);
  try {
    return await work(agent.url);
  } finally {
    stopping.abort();
    await agent.stopped;
  }
}

/** Two ordinary windows, then two in which 20 features have moved, which opens an incident. */
async function sendRealWindows(url) {
  const random = new Random(1);
  const events = Array.from({ length: REAL_WINDOWS * ROWS }, (_, row) => {
    const values = Array.from({ length: FEATURES }, (_, at) => random.normal() + Number(at < 20 && row >= 2 * ROWS));
    return {
      time: FIRST_MS + (row * WINDOW_MS) / ROWS,
      features: Object.fromEntries(values.map((value, at) => [`feature_${at}`, Number(value.toFixed(4))])),
      score: 1 / (1 + Math.exp(-values[0] - values[500])),
      attributes: { sex: row % 2 ? "F" : "M" },
    };
  });
  const headers = { "content-type": "application/json" };
  const response = await fetch(`${url}/v1/events`, { method: "POST", headers, body: JSON.stringify(events) });
  if (!response.ok) throw new Error(await response.text());
}

/** Repeats the last two windows for a month. Whole reports would take gigabytes, so only the last day gets them. */
function fillMonth() {
  const store = new StateStore(join(state, "state.db"), { ...config.retention, summaries: 0 });
  const real = [2, 3].map((serial) => store.windows.find("default", serial));
  let digestMs = 0;
  for (let sequence = REAL_WINDOWS; sequence < WINDOWS; sequence++) {
    const [start, end] = [sequence, sequence + 1].map((at) => new Date(FIRST_MS + at * WINDOW_MS).toISOString());
    const { report, outcomes } = real[sequence % 2];
    const copy = { ...report, sequence, start, end };
    const before = cpuMs();
    store.windows.digests.save(copy);
    digestMs += cpuMs() - before;
    if (sequence >= WINDOWS - 96) store.windows.add(sequence, { report: copy, outcomes });
  }
  store.commit(store.load().progress, new Map(), Date.now());
  store.close();
  console.log(`A report has ${Math.round(JSON.stringify(real[0].report).length / 1000)} kB.`);
  console.log(`Its digest takes ${(digestMs / (WINDOWS - REAL_WINDOWS)).toFixed(1)} ms of CPU to write.\n`);
}

async function timeRoute(url) {
  const runs = [];
  for (let run = 0; run < RUNS; run++) {
    // In CPU time, so that other programs on the machine do not count.
    let [stallMs, lastTurnAt] = [0, cpuMs()];
    const noteTurn = () => ([stallMs, lastTurnAt] = [Math.max(stallMs, cpuMs() - lastTurnAt), cpuMs()]);
    const turns = setInterval(noteTurn, 1);
    const [began, cpuBefore] = [performance.now(), cpuMs()];
    const response = await fetch(url);
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    noteTurn();
    runs.push([performance.now() - began, cpuMs() - cpuBefore, stallMs, text.length / 1000]);
    clearInterval(turns);
  }
  return runs[0].map((_, figure) => Math.round(median(runs.map((run) => run[figure]))));
}

async function timeView(page, url) {
  const runs = [];
  for (let run = 0; run < RUNS; run++) {
    await page.goto("about:blank");
    const began = performance.now();
    await page.goto(url);
    await page.locator("main:has(.card):not(:has([aria-busy=true]))").waitFor();
    runs.push(performance.now() - began);
  }
  return Math.round(median(runs));
}

async function measure(url) {
  const { alerts } = await (await fetch(`${url}/v1/alerts`)).json();
  const { id } = alerts.find(({ kind }) => kind === "drift");
  const month = "model=default&last=30d";
  const views = [
    ["overview", "overview", ""],
    ["timeline", `timeline?${month}`, "models/default?last=30d"],
    ["drift", `drift?${month}`, "models/default/features?last=30d"],
    ["column", `column?${month}&name=feature_999`, "models/default/features/feature_999?last=30d"],
    ["attributions", `attributions?${month}`, "models/default/attributions?last=30d"],
    ["fairness", `fairness?${month}`, "models/default/fairness?last=30d"],
    ["incident", `incident?id=${id}`, `incidents/${id}`],
  ];
  const rows = [];
  for (const [name, route] of views) rows.push([name, ...(await timeRoute(`${url}/v1/dashboard/${route}`))]);
  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--disable-gpu"] });
  try {
    const page = await browser.newPage();
    for (const [at, [, , view]] of views.entries()) rows[at].push(await timeView(page, `${url}/#/${view}`));
  } finally {
    await browser.close();
  }
  console.log("| Route | Answer, ms | CPU, ms | Longest stall, CPU ms | Size, kB | Its view loaded and drawn, ms |");
  for (const row of rows) console.log(`| ${row.join(" | ")} |`);
  console.log(
    `\nMedians of ${RUNS}. ${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}, Node ${process.version}.`,
  );
}

try {
  await withAgent(sendRealWindows);
  fillMonth();
  await withAgent(measure);
} finally {
  rmSync(state, { recursive: true, force: true });
}
