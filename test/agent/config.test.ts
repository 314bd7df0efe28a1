import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { fileLayer } from "../../agent/config/file-layer.js";
import { layerOf } from "../../agent/config/layer.js";
import { resolveConfig } from "../../agent/config/resolve.js";
import { scratchFolder } from "../support/scratch.js";

function load(content, flags = {}) {
  const file = join(scratchFolder(), "plumbline.yaml");
  writeFileSync(file, content);
  return { ...resolveConfig({ file: fileLayer(file), flags: layerOf(flags) }), folder: dirname(file) };
}

test("a model's settings lie over the top-level ones, flags over both, and paths start at the file", () => {
  const yaml = `
window: 5m
lateness: 1m
columns: { protected: [sex] }
alerts: { forWindows: 4, drift: { minEffect: 0.1 }, fairness: { equalOpportunity: null } }
models:
  loan:
    window: 500
    lateness: 2m
    reference: data/loan.csv
    alerts: { drift: { sequential: false } }
  empty:
`;
  const config = load(yaml, { lateness: "3s" });
  expect(config.model("loan")).toMatchObject({
    window: { by: "count", events: 500 },
    lateness: 3000,
    protected: ["sex"],
    reference: join(config.folder, "data/loan.csv"),
    alerts: {
      forWindows: 4,
      drift: { minEffect: 0.1, sequential: false },
      fairness: { equalOpportunity: null, impactRatio: 0.8 },
    },
  });
  for (const other of ["churn", "constructor"]) expect(config.model(other).window).toEqual({ by: "time", ms: 300_000 });
});

test.each([
  ["empty", Buffer.from(""), 900_000],
  ["with a byte-order mark and CRLF", Buffer.from("\uFEFF# é\r\nwindow: 2m\r\n"), 120_000],
  ["in UTF-16", Buffer.from("\uFEFFwindow: 2m\n", "utf16le"), 120_000],
  ["pasted with a no-break space", Buffer.from("window:\u00a02m"), 120_000],
  ["in a Markdown fence", Buffer.from("```yaml\nwindow: 2m\n```\n"), 120_000],
  ["in curly quotes", Buffer.from("window: “2m”"), 120_000],
  ["commented in a legacy code page", Buffer.from("# caf\xe9\nwindow: 2m", "latin1"), 120_000],
  ["as JSON", Buffer.from('{"window": "2m"}'), 120_000],
])("a file is read when it is %s", (_, bytes, ms) => expect(load(bytes).window.ms).toBe(ms));

test("a value with one clear meaning is taken, and tabs indent", () => {
  const yaml = `
protected: sex, age
modelRoots: models
referenceInTimeOrder: no
columns:
\tmissing: [-999, 007, null]
\tscore: 7
models:
\tloan:
\t\tthreshold: "0.4"
\t\tkinds: { zip: Categorical }
`;
  const config = load(yaml, { audit: { device: "CPU" } });
  expect(config).toMatchObject({
    columns: { missing: ["-999", "007", "null"], score: "7" },
    modelRoots: [join(config.folder, "models")],
  });
  expect(config.model("loan")).toMatchObject({
    protected: ["sex", "age"],
    referenceInTimeOrder: false,
    threshold: 0.4,
    kinds: new Map([["zip", "categorical"]]),
    audit: { device: "cpu" },
  });
});

test.each([
  ["window: 1m\nwindw: 2m", 'plumbline.yaml:2: windw is not a setting. Did you mean "window"?'],
  [
    "models:\n  loan:\n    alerts:\n      drift: { minEfect: 1 }",
    ':4: models.loan.alerts.drift.minEfect is not a setting. Did you mean "minEffect"?',
  ],
  ["window: 15 minutes", ":1: window: Give a number of events, such as 1000, or a duration"],
  ["window: 0", ":1: window: Give a number of events"],
  ["lateness: 30", ":1: lateness: Give a duration with its unit"],
  ["\nalerts:\n  drift:\n    minEffect: 4", ":4: alerts.drift.minEffect: Give less than 1."],
  ["kinds: { zip: text }", "kinds.zip: Use one of: numeric, categorical."],
  ["kinds: { zip: categorial }", 'Did you mean "categorical"?'],
  ["protected: { sex: true }", "protected: Give a list, such as [a, b]."],
  ["threshold: 0,4", "threshold: Give a number."],
  ["brokers: [a:1]", 'brokers is not a setting. Did you mean "kafka.brokers"?'],
  ["columns:\n  window: 5m", ':2: columns.window is not a setting. Did you mean "window" at the top level?'],
  ["log_level: info", 'Did you mean "logLevel"?'],
  ["kafka: { brokers: [a:1], topics: [t], tls: { cq: a.pem } }", 'kafka.tls.cq is not a setting. Did you mean "ca"?'],
  ["window:15m", "a space after the colon"],
  ["columns:\n  id: a\n\ttime: b", ":3: this is not valid YAML. Tabs"],
  ['reference: "C:\\data\\x.csv"', "single quotes"],
  ["listen: localhost", "listen: Give HOST:PORT"],
  ["kafka:\n  topics: [a]", ":1: kafka.brokers: List the brokers"],
  ["window: 1m\nwindow: 2m", ":2: this is not valid YAML"],
  ["- window", "expected settings"],
  ["a: &loop { b: *loop }", "nested more than"],
  [Buffer.from("positive: caf\xe9", "latin1"), "Save it as UTF-8"],
])("%j is refused with the file, key and fix", (yaml, message) => expect(() => load(yaml)).toThrow(message));

test.each([
  "*hunter2",
  "|hunter2",
  ">hunter2",
  "!hunter2",
  "!hunter2!",
  "&hunter2",
  "@hunter2",
  "]hunter2",
  '"\\Uhunter2 "',
  '"a"hunter2',
])("the token %s is refused with its line, and not quoted", (token) => {
  const loading = () => load(`access:\n  token: ${token}\n`);
  expect(loading).toThrow(":2: this is not valid YAML");
  expect(loading).not.toThrow("hunter");
});
