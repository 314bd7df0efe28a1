// One browser and one agent for the dashboard's tests, and traffic whose every name is markup.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chromium } from "playwright-core";
import { LoanSimulator, scoreApplicants } from "../../agent/demo/loan-simulator.js";
import { CLI, until } from "../support/agent.js";
import { CHROMIUM } from "../support/outside.js";

export const MODEL = "<script>alert(1)</script>/../#?";
export const FEATURE = "<script>";
export const TWIN = "</script><img src=x onerror=alert(2)>";
export const CATEGORY = "<script>alert(3)</script>";
export const GROUP = "<!--<script>";
export const TOKEN = "a-token-only-for-the-dashboard-tests";
export const WINDOW_ROWS = 400;
export const WINDOW_MS = 15 * 60_000;

const simulator = new LoanSimulator(6);

/** Loan applications with three more features. FEATURE is the income again, and TWIN is half of it, missing in one row of ten. */
export async function applications(count, scenario = "ordinary") {
  const applicants = simulator.next(count, scenario);
  const decisions = await scoreApplicants(applicants);
  return applicants.map(({ features, attributes, label }, row) => ({
    features: {
      ...features,
      [FEATURE]: features.income + (row % 7) * 300,
      [TWIN]: row % 10 === 0 ? null : features.credit_score / 2,
      kind: row % 4 === 0 ? "plain" : CATEGORY,
    },
    // Windows this small need a wider gap than the demo's to prove it.
    attributes: {
      sex: attributes.sex === "F" || (scenario === "unfair" && !decisions[row].prediction && row % 2) ? GROUP : "M",
    },
    label,
    ...decisions[row],
  }));
}

export async function startAgent(args) {
  const child = spawn(process.execPath, [CLI, "run", "--listen", "127.0.0.1:0", ...args], {
    env: { ...process.env, PLUMBLINE_TOKEN: TOKEN },
  });
  const exited = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const [, url] = await until(
    () => `the agent's address in:\n${output}`,
    () => {
      if (child.exitCode !== null) throw new Error(`The agent exited with ${child.exitCode}:\n${output}`);
      return /"url":"(http:[^"]+)"/.exec(output);
    },
  );
  const call = async (path, body = undefined) => {
    const headers = { authorization: `Bearer ${TOKEN}`, "content-type": "application/json" };
    const response = await fetch(`${url}/v1/${path}`, {
      method: body ? "POST" : "GET",
      headers,
      body: body && JSON.stringify(body),
    });
    return response.json();
  };
  return { url, call, stop: () => (child.kill("SIGKILL"), exited) };
}

/** `faults` gathers console errors, exceptions, dialogs, and requests that `isOurs` does not know. */
export async function openBrowser(isOurs) {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ["--disable-gpu"] });
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, timezoneId: "Asia/Kolkata" });
  const faults = [];
  page.setDefaultTimeout(30_000);
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => (faults.push(`dialog ${dialog.message()}`), dialog.dismiss()));
  page.on("request", (request) => isOurs(request.url()) || faults.push(`request to ${request.url()}`));
  const card = (name) => page.getByRole("region", { name, exact: true });
  return {
    browser,
    page,
    faults,
    card,
    see: (text, within = page) => within.getByText(text).first().waitFor(),
    link: (name, within = page) => within.getByRole("link", { name, exact: true }).first(),
    button: (name) => page.getByRole("button", { name, exact: true }),
    tile: (title) => page.locator(".tile", { has: page.getByText(title, { exact: true }) }).innerText(),
    /** Each row of a table, as the text of its cells. */
    async rowsOf(within) {
      await within.locator("tbody tr").first().waitFor();
      return within
        .locator("tbody tr")
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
    },
    /** Elements that only a user's text, taken for markup, could have made. */
    injected: () => page.locator("body script, body img").count(),
  };
}
