// Makes the pictures in docs/images from a day of the demo's simulated lender: npm run screenshots
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";
import { LoanSimulator, scoreApplicants } from "../agent/demo/loan-simulator.js";
import type { AlertsBody } from "../connectors/http/api.js";

const [WINDOWS, WINDOW_MS] = [48, 30 * 60_000];
const FIRST_MS = Math.floor(Date.now() / WINDOW_MS - WINDOWS - 1) * WINDOW_MS;
const [NEW_VERSION_AT, DRIFT_AT, UNLABELLED_AT] = [18, 40, 45];

const state = mkdtempSync(join(tmpdir(), "plumbline-screenshots-"));
const flags = ["--listen", "127.0.0.1:0", "--state", state, "--window", "30m"];
const agent = spawn(process.execPath, ["dist/agent/cli.js", "run", ...flags], { stdio: ["ignore", "ignore", "pipe"] });
const exited = once(agent, "close");
let log = "";
agent.stderr.on("data", (chunk: Buffer) => (log += chunk.toString()));

async function address(): Promise<string> {
  for (; agent.exitCode === null; await sleep(200)) {
    const url = /"url":"(http:[^"]+)"/.exec(log)?.[1];
    if (url !== undefined) return url;
  }
  throw new Error(`The agent did not start:\n${log}`);
}

async function call<Body>(url: string, body?: object): Promise<Body> {
  const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(url, body && post);
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Body;
}

async function sendDay(url: string): Promise<void> {
  const simulator = new LoanSimulator(2026);
  for (let window = 0; window < WINDOWS; window++) {
    const count = Math.round(1100 + 450 * Math.sin((2 * Math.PI * (window - 2)) / WINDOWS));
    const applicants = simulator.next(count, window < DRIFT_AT ? "ordinary" : "income-drift");
    const decisions = await scoreApplicants(applicants);
    const events = applicants.map((applicant, row) => ({
      ...applicant,
      ...decisions[row],
      label: window < UNLABELLED_AT ? applicant.label : undefined,
      model: "loan",
      version: window < NEW_VERSION_AT ? "1.0" : "1.1",
      time: new Date(FIRST_MS + (window + row / count) * WINDOW_MS).toISOString(),
    }));
    await call(`${url}/v1/events`, events);
  }
}

try {
  const url = await address();
  await sendDay(url);
  const { alerts } = await call<AlertsBody>(`${url}/v1/alerts`);
  const browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--disable-gpu"] });
  const shoot = async (name: string, view: string, colorScheme: "light" | "dark", height: number): Promise<void> => {
    const page = await browser.newPage({ viewport: { width: 1280, height }, colorScheme, timezoneId: "UTC" });
    await page.goto(`${url}/#/${view}`);
    await page.locator("main:has(.card):not(:has([aria-busy=true]))").waitFor();
    await page.screenshot({ path: `docs/images/${name}.png` });
    await page.close();
  };
  try {
    await shoot("incident", `incidents/${alerts.findLast(({ kind }) => kind === "drift")?.id}`, "light", 1094);
    await shoot("model", "models/loan?last=24h", "dark", 1192);
  } finally {
    await browser.close();
  }
} finally {
  agent.kill();
  await exited;
  rmSync(state, { recursive: true, force: true });
}
