// One story in real Chromium, against the built agent: the tests run in order and share both.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { LOAN_MODELS } from "../../agent/demo/loan-simulator.js";
import { plumbline, until } from "../support/agent.js";
import { describeWith } from "../support/outside.js";
import {
  applications,
  CATEGORY,
  FEATURE,
  GROUP,
  MODEL,
  openBrowser,
  startAgent,
  TOKEN,
  TWIN,
  WINDOW_MS,
  WINDOW_ROWS,
} from "./support.js";

const FIRST_MS = Math.floor(Date.now() / WINDOW_MS - 40) * WINDOW_MS;
const MODEL_PATH = `models/${encodeURIComponent(MODEL)}`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;

describeWith(["chromium"], "the dashboard and the reports", () => {
  let folder, config, agent, ui, page;
  const sent = [];
  const file = (name) => join(folder, name);
  const visit = (path) => page.goto(`${agent.url}/#/${path}`);
  const windows = async () => (await agent.call(`${MODEL_PATH}/windows`)).windows;
  const alertOf = async (kind) =>
    (await agent.call("alerts")).alerts.findLast((alert) => alert.kind === kind && alert.firedAt);

  async function send(count, scenario = "ordinary", version = "1") {
    const events = (await applications(count * WINDOW_ROWS, scenario)).map((event, row) => {
      const time = new Date(FIRST_MS + ((sent.length + row) * WINDOW_MS) / WINDOW_ROWS).toISOString();
      return { ...event, model: MODEL, version, time };
    });
    sent.push(...events);
    expect(await agent.call("events", events)).toMatchObject({ rejected: 0 });
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "plumbline-"));
    const audit = {
      device: "cpu",
      rows: 40,
      examples: 1,
      checks: {
        "shap-fragility": "off",
        "attribution-change": "off",
        "recourse-ledger": "off",
        "perturbation-flips": "off",
      },
    };
    const settings = { window: WINDOW_ROWS, referenceEvents: 3 * WINDOW_ROWS, audit };
    writeFileSync((config = file("plumbline.json")), JSON.stringify(settings));
    agent = await startAgent(["--config", config, "--state", file("state"), "--baseline", LOAN_MODELS[1]]);
    ui = await openBrowser((url) =>
      [`${agent.url}/`, `${pathToFileURL(folder)}/report-`, "data:"].some((start) => url.startsWith(start)),
    );
    ({ page } = ui);
  });
  afterAll(async () => {
    await Promise.all([ui?.browser.close(), agent?.stop()]);
    rmSync(folder, { recursive: true, force: true });
  });
  afterEach(async () => {
    expect(await ui.injected()).toBe(0);
    expect(ui.faults.splice(0)).toEqual([]);
  });
  /** The browser itself logs each request that fails. */
  const forgive = (pattern) => ui.faults.push(...ui.faults.splice(0).filter((fault) => !pattern.test(fault)));

  test("the page asks for the token, says when it is wrong, and keeps it for the tab alone", async () => {
    const response = await visit("");
    expect(response.headers()["content-security-policy"]).toContain(
      "default-src 'none'; script-src 'self'; style-src 'self';",
    );
    await page.getByLabel("Token").fill("not the token");
    await page.keyboard.press("Enter");
    await ui.see("The agent refused that token");
    await page.getByLabel("Token").fill(TOKEN);
    await page.keyboard.press("Enter");
    await ui.see("Live");
    await page.reload();
    await ui.see("Live");
    expect(await page.evaluate(() => [Object.values(sessionStorage), localStorage.length])).toEqual([[TOKEN], 0]);
    forgive(/status of 401/);
  });

  test("an empty agent says what to send, and a new model appears by itself, warming up", async () => {
    await ui.link("Audits").click();
    await ui.see("No version has been audited yet");
    await ui.link("Models").click();
    await ui.see(`curl ${agent.url}/v1/events`);
    await send(1);
    await ui.see("400 of 1,200 events", ui.card(MODEL));
    await ui.link(MODEL).click();
    await ui.see("--reference FILE", ui.card("Warming up"));
    expect(await page.title()).toBe(`${MODEL} · Plumbline`);
  });

  test("the model's view fills as windows close, and marks drift and a new version", async () => {
    await send(5);
    await ui.see("Healthy");
    await send(3, "income-drift", "1b");
    await ui.see("in 9 windows");
    await ui.link(FEATURE, ui.card("Drift by feature")).waitFor();
    const strip = page.locator(".heat-map > a", { hasText: /^income/ }).locator("+ .cells");
    await until("three drifted cells", async () => (await strip.locator("circle").count()) === 3);
    expect(await strip.locator("rect").count()).toBe(9);
    expect(await page.locator(".ticks.changes").innerText()).toBe("v1b");
    const { performance } = (await windows()).at(-1);
    expect(await ui.tile("Measured accuracy")).toContain(percent(performance.accuracy));
    expect(await ui.tile("Estimated accuracy")).toContain(percent(performance.estimated.accuracy));
    for (const name of ["score over time", "Accuracy", "Traffic"]) {
      const inked = await ui
        .card(name)
        .locator("canvas")
        .evaluate((canvas) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return data.filter(
            (red, at) => at % 4 === 0 && Math.abs(red - 0x33) < 8 && data[at + 2] > 0xc8 && data[at + 3] > 0xf0,
          ).length;
        });
      expect(inked, name).toBeGreaterThan(100);
    }
  });

  test("a cell of the heat map leads to that feature in that window", async () => {
    const cell = page
      .locator(".heat-map > a", { hasText: /^<script>/ })
      .locator("+ .cells rect")
      .nth(6);
    await cell.hover();
    expect(await page.getByRole("tooltip").innerText()).toMatch(/^<script>\n.*Drifted$/s);
    await cell.click();
    await page.waitForURL(/features\/%3Cscript%3E\?window=6$/);
    const { drift, quantiles } = (await windows())[6].features[FEATURE];
    await ui.see(percent(drift.effect), page.locator(".tiles"));
    expect(await ui.tile("Verdict")).toContain("Drifted");
    await ui.see(/^Drift in/, ui.card("1 open incident"));
    expect((await ui.rowsOf(ui.card("Quantiles")))[1][4]).toBe(Math.round(quantiles.p50).toLocaleString("en"));
    await visit(`${MODEL_PATH}/features/${encodeURIComponent(TWIN)}`);
    await ui.card(`Distribution of ${TWIN}`).waitFor();
    expect(await ui.tile("Missing")).toMatch(/10\.0%\s+10\.0% in the reference/);
    expect(await page.getByText(/^Drift in/).count()).toBe(0);
  });

  test("the keyboard reaches a chart, reads its values as text, and picks a window", async () => {
    await visit(`${MODEL_PATH}/features/kind`);
    expect((await ui.rowsOf(ui.card("Distribution of kind")))[0]).toEqual([CATEGORY, "", "75.0%", "75.0%", "0.0 pts"]);
    await page.locator("main").focus();
    await until("the chart's focus", async () => {
      await page.keyboard.press("Tab");
      return page.evaluate(() => document.activeElement.ariaLabel?.startsWith("kind over time"));
    });
    for (const key of ["Home", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
    expect(await page.getByRole("tooltip").textContent()).toContain(`${CATEGORY} 75.0%`);
    await page.keyboard.press("Enter");
    await page.waitForURL(/window=2$/);
    await ui.see("Showing");
  });

  test("ranges, versions and searches are in the link, and survive a reload and the back button", async () => {
    await visit(MODEL_PATH);
    await ui.link("1h").click();
    await ui.see("in 4 windows");
    await page.getByLabel("Version").selectOption("v1");
    await page.reload();
    await ui.see("in 1 window");
    await page.goBack();
    await ui.see("in 4 windows");
    await ui.link("All").click();
    await ui.see("in 9 windows");
    const chart = ui.card("Traffic").locator(".u-over");
    const { width } = await chart.boundingBox();
    await chart.dragTo(chart, {
      sourcePosition: { x: width / 8, y: 50 },
      targetPosition: { x: (3 * width) / 8, y: 50 },
      steps: 4,
    });
    await ui.see("in 3 windows");
    await ui.link("Features").click();
    expect(page.url()).toMatch(/features\?from=.*&to=/);
    await page.getByLabel("Find a feature").pressSequentially("SCRIPT");
    await ui.see("of 2 columns");
    await visit(`${MODEL_PATH}?from=2001-01-01T00:00:00Z&to=2001-01-02T00:00:00Z`);
    await ui.see("No window here");
    await visit("models/nobody");
    await ui.see('No model is named "nobody"');
    forgive(/status of 404/);
  });

  test("attributions stand side by side, with twins and groups", async () => {
    await visit(`${MODEL_PATH}/attributions`);
    const rows = await ui.rowsOf(ui.card("What the output follows"));
    const { features } = (await windows()).at(-1);
    expect(rows.map(([name, excir, , mcir]) => [name, excir, mcir]).sort()).toEqual(
      Object.entries(features)
        .map(([name, { excir, mcir }]) => [name, excir.toFixed(2), mcir.uniqueInformation.toFixed(3)])
        .sort(),
    );
    expect(rows.find(([name]) => name === FEATURE).at(-1)).toMatch(/twin (of )?income/i);
    await ui.card("MCIR over time").locator("canvas").waitFor();
    await ui.see(GROUP, ui.card("ExCIR by sex"));
  });

  test("an incident says what changed and whether it matters, and can be silenced", async () => {
    await visit("");
    await page.getByRole("link", { name: /^Drift in/ }).click();
    await ui.see(/The median of <script> fell from/, ui.card("What changed"));
    expect(await ui.tile("The model's score")).toContain("Moved");
    expect(await ui.tile("Events scored")).toContain("1,200");
    await ui.card(`Distribution of ${FEATURE}`).waitFor();
    await ui.see("Fired", ui.card("History"));

    await ui.button("Silence…").press("Enter");
    await page.keyboard.type(`Known: ${CATEGORY}`);
    await page.getByLabel("Duration").selectOption("4 hours");
    await page.getByLabel("Covers").selectOption("kind");
    await ui.button("Silence").press("Enter");
    await ui.see(`Known: ${CATEGORY}`, ui.card("Silenced"));
    const [silence] = (await agent.call("silences")).silences;
    expect(silence).toMatchObject({ model: MODEL, kind: "drift", subject: null });
    expect(Date.parse(silence.until) - Date.parse(silence.from)).toBeCloseTo(4 * 3_600_000, -4);
    await ui.button("End…").click();
    await ui.button("End silence").click();
    await ui.button("Silence…").waitFor();
    expect((await alertOf("drift")).silenced).toBe(false);
  });

  test("re-pinning shows a refusal, then accepts the incident's period, and the evidence keeps the old reference", async () => {
    await ui.button("Re-pin reference…").click();
    await page.getByLabel("From").fill("2001-01-01T00:00");
    await page.getByLabel("To", { exact: true }).fill("2001-01-02T00:00");
    await ui.button("Re-pin").click();
    // Midnight in the browser's zone.
    await ui.see(/Only 0 rows are kept .* from 2000-12-31T18:30/, page.getByRole("dialog"));
    await page.keyboard.press("Escape");
    await ui.button("Re-pin reference…").click();
    await ui.button("Re-pin").click();
    await ui.see("Resolved", ui.card("History"));
    expect((await agent.call("models")).models[0].reference).toMatchObject({ origin: "chosen period", rows: 1200 });
    await ui.link("Details", ui.card("Distribution of income")).click();
    const [before, during] = (await ui.rowsOf(ui.card("Quantiles"))).map((row) => Number(row[4].replace(",", "")));
    expect(during / before).toBeCloseTo(0.7, 1);
    forgive(/status of 400/);
  });

  test("fairness shows each group's interval against the limit", async () => {
    await send(3, "unfair", "1b");
    await visit(`${MODEL_PATH}/fairness`);
    await ui.link("Worst").click();
    await ui.see("Showing");
    await page.locator("[aria-busy=true]").waitFor({ state: "detached" });
    const reports = (await windows()).map(({ fairness }) => fairness.sex);
    const [{ groups, impactRatio }] = reports.sort((a, b) => a.intervals.impactRatio[1] - b.intervals.impactRatio[1]);
    const [name, count, rate, , interval] = (await ui.rowsOf(ui.card("Selection rate by group")))[0];
    const { selectionRate, intervals } = groups[GROUP];
    expect([name, Number(count), rate, interval]).toEqual([
      GROUP,
      groups[GROUP].count,
      percent(selectionRate),
      intervals.selectionRate.map(percent).join(" to "),
    ]);
    expect(await ui.tile("Impact ratio")).toMatch(new RegExp(`${impactRatio.toFixed(2)}\\s+Past the limit of 0.80`));
    await visit(`incidents/${(await alertOf("fairness")).id}`);
    await ui.see(`for ${GROUP} and`, ui.card("What changed"));
    await ui.card("Impact ratio over time").waitFor();
    expect(await ui.button("Re-pin reference…").count()).toBe(0);
  });

  /** The cost of recourse for both versions, and its example as before-and-after rows. */
  async function expectAudit({ checks }) {
    await ui.see("Do not ship this version as it is");
    const { metrics, examples } = checks.find(({ name }) => name === "cost-of-recourse");
    const rows = await ui.rowsOf(ui.card("Checks"));
    expect(rows).toHaveLength(checks.length);
    const [, status, , ...costs] = rows.find(([name]) => name === "Cost of recourse");
    expect([status, ...costs.slice(0, 2).map(Number)]).toEqual([
      "Fail",
      ...[metrics.baselineTypicalCost, metrics.candidateTypicalCost].map((cost) => Number(cost.toPrecision(3))),
    ]);
    const example = page.locator(".check", { hasText: "Cost of recourse" }).locator(".example");
    const [{ features, baseline, candidate }] = examples;
    const [changed] = Object.keys(baseline.changes);
    const [before, after] = (await ui.rowsOf(example)).map((row) => Number(row[2].replace(/[^\d.]/g, "")));
    expect([before, after]).toEqual([features[changed], expect.closeTo(baseline.changes[changed], 1)]);
    expect(await example.locator("mark").count()).toBe(
      Object.keys(baseline.changes).length + Object.keys(candidate.changes).length,
    );
    await ui.see(`sex = ${GROUP}`, page.locator(".check[open]"));
    const [{ rule, successor }] = checks.find(({ name }) => name === "rule-retention").examples;
    const pair = await page.locator(".rule-pair").textContent();
    for (const { text } of [...rule.conditions, rule.precision, successor.rule.precision]) expect(pair).toContain(text);
  }

  test("an audit goes from queued to its verdict, and its incident shows it too", async () => {
    const { id } = await agent.call("audits", { model: MODEL, version: "2", uri: LOAN_MODELS[2] });
    await visit("audits");
    await page.getByRole("link", { name: `${MODEL} v2` }).click();
    await ui.card("Verdict").waitFor();
    await expectAudit((await agent.call(`audits/${id}`)).report);
    await visit(`incidents/${(await alertOf("audit")).id}`);
    await ui.see("v2 did not pass its audit");
    await ui.card("Checks").waitFor();
  });

  test("the agent's view lists rejected events with their reasons", async () => {
    await agent.call("events", [{ features: { [FEATURE]: CATEGORY } }]);
    await visit("agent");
    expect((await ui.rowsOf(ui.card("Rejected by reason")))[0]).toEqual(["Invalid", expect.any(String), "1", ""]);
    await ui.see('neither "score" nor "prediction"');
    await page.getByText("The message", { exact: true }).click();
    await ui.see(CATEGORY, page.locator("pre"));
    expect(await ui.tile("Lag")).toMatch(/\b0\b/);
  });

  test("the agent's view puts the worst of many partitions first, and tells of what was lost", async () => {
    const lag = Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`t/${at}`, at === 3 ? null : 100 * at]));
    const latest = [{ cause: "retention", partition: "t/5", at: new Date().toISOString() }];
    const gaps = { byCause: { retention: 1, recreated: 0 }, lostMessages: 1500, latest };
    const json = { ...(await agent.call("status")), lag, gaps, damaged: ["damaged-1"] };
    await page.route("**/v1/status*", (route) => route.fulfill({ json }));
    await page.reload();
    await ui.see("4 more partitions, with 700 unread in all.");
    expect((await ui.rowsOf(ui.card("Lag by partition"))).slice(0, 2)).toEqual([
      ["t/3", "unknown", ""],
      ["t/11", "1,100", ""],
    ]);
    expect(await ui.tile("Lag")).toMatch(/≥ 6,300\s+no figure for 1 of 12 partitions/);
    await ui.see("Kafka deleted up to 1,500 messages unread");
    await ui.see("remove damaged-1 from the state folder");
    await page.unrouteAll({ behavior: "wait" });
  });

  test("every view fits a phone, in the system's dark theme or the reader's choice", async () => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    await page.setViewportSize({ width: 360, height: 720 });
    await page.emulateMedia({ colorScheme: "dark" });
    const views = [
      "",
      "/features",
      `/features/${encodeURIComponent(TWIN)}`,
      "/attributions",
      "/fairness",
      "/incidents",
    ];
    for (const path of [
      "",
      ...views.map((view) => MODEL_PATH + view),
      `incidents/${(await alertOf("drift")).id}`,
      "audits",
      "audits/1",
      "agent",
    ]) {
      await visit("nowhere");
      await ui.see("There is no such page");
      await visit(path);
      await page.locator("main:has(.card):not(:has([aria-busy=true]))").waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
      expect(await ui.injected()).toBe(0);
    }
    expect(await background()).toBe("rgb(13, 16, 23)");
    await ui.button("Use the light theme").click();
    await page.reload();
    await ui.button("Use the dark theme").waitFor();
    expect(await background()).toBe("rgb(245, 246, 249)");
    await page.setViewportSize({ width: 1280, height: 800 });
  });

  test("a lost connection is announced over the last data, and mends by itself", async () => {
    await visit("");
    await ui.card(MODEL).waitFor();
    await page.context().setOffline(true);
    await ui.see("The agent is not answering");
    await page.context().setOffline(false);
    await ui.see("Live");
    await agent.stop();
    await ui.see("may be out of date");
    expect(await ui.card(MODEL).isVisible()).toBe(true);
    await page.goto("about:blank");
    forgive(/net::ERR_/);
  });

  async function openReport(name, args, exitCode = 0) {
    const report = file(`report-${name}.html`);
    const { code, stdout, stderr } = await plumbline([name, ...args, "--config", config, "--json", "--html", report]);
    expect(code, stderr).toBe(exitCode);
    expect(readFileSync(report, "utf8")).toMatch(
      /content="default-src 'none'; script-src 'sha256-[^' ]+'; style-src 'sha256-[^' ]+';/,
    );
    await page.goto(pathToFileURL(report).href);
    return JSON.parse(stdout);
  }

  function dataFile(name, events) {
    writeFileSync(file(name), events.map((event) => JSON.stringify(event)).join("\n"));
    return file(name);
  }

  test("replay --html holds the same views in one file, also when events have no time", async () => {
    const events = sent.slice(0, 9 * WINDOW_ROWS).map((event) => ({ ...event, time: undefined }));
    const { windows } = await openReport("replay", [dataFile("<script>.jsonl", [...events, {}])]);
    await ui.see("Replay of <script>.jsonl");
    await page.getByRole("link", { name: /^Drift in/ }).click();
    expect(await ui.tile("Events scored")).toContain("1,200");
    expect(await ui.button("Silence…").count()).toBe(0);
    await ui.link("Details", ui.card(`Distribution of ${FEATURE}`)).click();
    const worst = Math.max(...windows.map(({ features }) => features[FEATURE].drift.effect));
    await ui.see(percent(worst), page.locator(".tiles"));
    await ui.link("Attributions").click();
    await page.getByLabel("Find a feature").fill("kind");
    await until("one row", async () => (await ui.rowsOf(ui.card("What the output follows"))).length === 1);
    await ui.link("kind").click();
    await ui.card("kind over time").locator(".u-over").hover();
    await ui.see(CATEGORY, page.getByRole("tooltip"));
    await ui.link("Fairness").click();
    await ui.see(GROUP, ui.card("Selection rate by group"));
    await ui.link("Input").click();
    await ui.see("line 3601");
  });

  test("audit --html is written when the audit fails", async () => {
    const models = ["--baseline", LOAN_MODELS[1], "--candidate", LOAN_MODELS[2]];
    await expectAudit(await openReport("audit", [...models, "--data", dataFile("rows.jsonl", sent.slice(0, 600))], 1));
  });

  test("explain --html shows counterfactuals, their safety, SHAP values and rules", async () => {
    const args = ["--model", LOAN_MODELS[1], "--data", file("rows.jsonl"), "--rows", "1-2"];
    const [{ prediction, counterfactuals }] = (await openReport("explain", args)).explanations;
    const [before, after] = await ui.rowsOf(ui.card("Row 1"));
    expect([before[1], after[1]]).toEqual(
      [prediction, 1 - prediction].map((value) => expect.stringContaining(`Predicts ${value}`)),
    );
    expect(await ui.card("Row 1").locator("mark").count()).toBe(counterfactuals[0].changed.length);
    await ui.card("Row 1").getByText("more, unchanged").click();
    await ui.see(CATEGORY, ui.card("Row 1"));

    const [safe] = (await openReport("explain", [...args, "--method", "psce", "--sampler", "margin"])).explanations;
    await ui.see(safe.counterfactuals[0].safety.summary, ui.card("Row 1"));
    // Inside the table, that sentence would push the changes out of sight.
    expect(await ui.card("Row 1").locator("table").innerText()).not.toContain("mean probability");

    const [{ shap }] = (await openReport("explain", [...args, "--method", "shap"])).explanations;
    const [name, , effect] = (await ui.rowsOf(ui.card("Row 1")))[0];
    expect(Math.abs(shap.values[name])).toBe(Math.max(...Object.values(shap.values).map(Math.abs)));
    expect(Number(effect.replace("−", "-"))).toBeCloseTo(shap.values[name], 2);

    const [{ rule }] = (await openReport("explain", [...args, "--method", "rule"])).explanations;
    expect(rule.conditions.length).toBeGreaterThan(0);
    for (const { text } of [...rule.conditions, rule.precision]) await ui.see(text, ui.card("Row 1"));
  });
});
