import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LOAN_MODELS, LoanSimulator } from "../../agent/demo/loan-simulator.js";
import { plumbline } from "../support/agent.js";
import { makeEvents, START_MS } from "../support/events.js";
import { scratchFolder } from "../support/scratch.js";

const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join(",")).join("\n");

function writeFiles(files) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

const tableOf = (count, seed, shift) =>
  makeEvents(count, seed).map(({ features, score, attributes }, index) => ({
    when: new Date(START_MS + 3600 * index).toISOString().slice(0, 19).replace("T", " "),
    ...features,
    idle: features.idle + shift,
    job: index % 10 === 0 ? "?" : features.job,
    sex: attributes.sex,
    p: score,
  }));

test("replay prints the documented JSON, the same on a host in any time zone", async () => {
  const cwd = writeFiles({
    "reference.csv": csvOf(tableOf(2000, 1, 0)),
    "today.csv": `${csvOf(tableOf(2500, 2, 1))}\nshort,row`,
  });
  const args =
    "replay today.csv --reference reference.csv --score p --time when --window 1h --protected sex --ignore region --missing ?".split(
      " ",
    );
  const inZone = (TZ) => plumbline([...args, "--json"], { cwd, env: { ...process.env, TZ } });
  const [utc, kathmandu, forPeople] = await Promise.all([
    inZone("UTC"),
    inZone("Asia/Kathmandu"),
    plumbline(args, { cwd }),
  ]);
  expect(utc).toMatchObject({ code: 0, stderr: "" });
  expect(kathmandu.stdout).toBe(utc.stdout);

  const { events, windows, alerts } = JSON.parse(utc.stdout);
  const number = expect.any(Number);
  expect(events).toEqual({ read: 2501, accepted: 2500, rejected: 1 });
  expect(windows.map(({ start, count }) => [start.slice(11, 16), count])).toEqual([
    ["10:00", 1000],
    ["11:00", 1000],
    ["12:00", 500],
  ]);
  expect(Object.keys(windows[0].features)).toEqual(["a", "b", "amount", "idle", "job", "sex"]);
  expect(windows[0]).toMatchObject({
    model: "default",
    version: "",
    features: {
      job: { kind: "categorical", missing: 100, quantiles: null },
      idle: {
        kind: "numeric",
        quantiles: { p01: number, p25: number, p50: expect.closeTo(1, 0.5), p75: number, p99: number },
        drift: { drifted: true, effect: number, pValue: number },
        excir: expect.closeTo(0.5, 0.7),
        mcir: { score: 0, uniqueInformation: 0 },
      },
    },
    fairness: {
      sex: {
        groups: { F: { count: number, selectionRate: number, falsePositiveRate: null, falseNegativeRate: null } },
      },
    },
  });
  expect(alerts).toMatchObject([
    { kind: "drift", subjects: ["idle"], summary: expect.stringContaining("Since 2026-03-04T10:00:00Z") },
  ]);
  expect(forPeople.stdout).toContain(alerts[0].summary);
  expect(forPeople.stdout).toContain("line 2502");
});

test("training data without scores can be the reference, and a protected column that no event has is warned of", async () => {
  const events = makeEvents(300, 1);
  const cwd = writeFiles({
    "train.csv": csvOf(events.map(({ features }) => features)),
    "events.jsonl": events.map((event) => JSON.stringify(event)).join("\n"),
  });
  const { code, stdout, stderr } = await plumbline(
    "replay events.jsonl --reference train.csv --score p --protected sex,regoin --json".split(" "),
    { cwd },
  );
  expect([code, Object.keys(JSON.parse(stdout).windows[0].fairness)]).toEqual([0, ["sex"]]);
  expect(stderr).toContain('protected column "regoin". Did you mean "region"?');
});

test("a table without outputs is replayed for drift, from standard input, and its text cannot steer the terminal", async () => {
  const input = csvOf(makeEvents(300, 1).map(({ features }) => ({ a: features.a, job: `\x1b[2J${features.job}` })));
  const [json, text] = await Promise.all([
    plumbline(["replay", "-", "--json"], { input }),
    plumbline(["replay", "-"], { input }),
  ]);
  expect(JSON.parse(json.stdout).windows).toMatchObject([
    { count: 300, features: { a: { excir: null, mcir: { score: null } } } },
  ]);
  expect(text.stdout).toContain("[2Jclerk");
  expect(text.stdout).not.toContain("\x1b");
});

test("audit exits with 0 for a pass and 1 for a failure, and takes every setting from a file too", async () => {
  const data = csvOf(
    new LoanSimulator(1).next(600).map(({ features, attributes }) => ({ ...features, ...attributes })),
  );
  const config = `baseline: ${LOAN_MODELS[1]}\ncandidate: ${LOAN_MODELS[2]}\ndata: rows.csv\naudit: { rows: 40 }\ncolumns: { protected: [sex] }`;
  const policy =
    "checks: { shap-fragility: off, recourse-ledger: off, robustness: off, rule-retention: off, attribution-change: advisory }";
  const cwd = writeFiles({ "rows.csv": data, "audit.yaml": config, "policy.yaml": policy });
  const args = ["audit", "--config", join(cwd, "audit.yaml"), "--policy", join(cwd, "policy.yaml")];
  const [harmful, same] = await Promise.all([
    plumbline([...args, "--json", "--markdown", "audit.md", "--junit", "audit.xml"], { cwd }),
    plumbline([...args, "--candidate", LOAN_MODELS[1]]),
  ]);
  expect(harmful.code).toBe(1);
  const report = JSON.parse(harmful.stdout);
  expect(report).toMatchObject({ verdict: "fail", device: "cpu" });
  expect(Object.fromEntries(report.checks.map(({ name, status }) => [name, status]))).toMatchObject({
    "cost-of-recourse": "fail",
    "attribution-change": "warn",
    "shap-fragility": "skipped",
  });
  expect(readFileSync(join(cwd, "audit.md"), "utf8")).toContain("| cost-of-recourse | fail |");
  expect(readFileSync(join(cwd, "audit.xml"), "utf8")).toMatch(/name="cost-of-recourse".*\s+<failure /);
  expect(same).toMatchObject({ code: 0, stdout: expect.stringContaining("PASS") });
});

test.each([
  ["replay", "missing required argument"],
  ["replay rows.csv --windw 5", "Did you mean --window?"],
  ["replay rows.csv --window soon", "--window: Give a number of events"],
  ["replay rows.csv --window 15m", "has no time"],
  ["replay absent.csv", "absent.csv"],
  ["replay rows.csv --reference other.csv", "shares fewer than half its features"],
  ["audit --baseline a.onnx", "Add --candidate FILE and --data FILE"],
  ["audit --junit absent/audit.xml", "Give --junit a file in a folder that exists"],
  ["run --topic events", "--brokers"],
  ["run --baseline absent.onnx", "baseline: absent.onnx does not exist"],
])("plumbline %s exits with 2 and says why", async (line, message) => {
  const cwd = writeFiles({ "rows.csv": "a,b\n1,2\n3,4", "other.csv": "c,d\n1,2" });
  expect(await plumbline(line.split(" "), { cwd })).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
