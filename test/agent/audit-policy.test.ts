import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withPolicy } from "../../agent/audit-policy.js";
import { resolveConfig } from "../../agent/config/resolve.js";
import { scratchFolder } from "../support/scratch.js";

function apply(yaml, defaults = {}) {
  const file = join(scratchFolder(), "policy.yaml");
  if (yaml !== null) writeFileSync(file, yaml);
  return withPolicy(resolveConfig({ defaults }), file);
}

test("a policy wins over the configuration, a model's own too, and leaves the rest of it", () => {
  const audit = { rows: 7, limits: { aucDrop: 0.2, accuracyDrop: 0.2 }, encoding: { columns: ["age"] } };
  const config = apply("limits: { accuracyDrop: 0.03 }\nchecks: { performance: off }", { models: { loan: { audit } } });
  expect(config.model("loan").audit).toMatchObject({
    rows: 7,
    limits: { aucDrop: 0.2, accuracyDrop: 0.03 },
    checks: { performance: "off", "cost-of-recourse": "enforced" },
    encoding: { columns: [{ feature: "age" }] },
  });
  expect(config.model("other").audit).toMatchObject({ rows: 200, limits: { accuracyDrop: 0.03 } });
});

test.each([
  Buffer.from("\ufeffrows: 7\r\nimmutable: 2024\r\n", "utf16le"),
  'audit:\n\trows: "7"\n\timmutable: [2024]\n',
])("a policy is read as people save it (%#)", (yaml) => {
  expect(apply(yaml).audit).toMatchObject({ rows: 7, immutable: ["2024"] });
});

test.each([
  ["rows: 5\nlimits:\n  acuracyDrop: 0.1", /policy.yaml:3: limits.acuracyDrop is not a setting. .*"accuracyDrop"/],
  ["checks: { performance: no }", /policy.yaml:1: checks.performance: Use one of: enforced, advisory, off/],
  ["checks: { perfomance: off }", /Did you mean "performance"/],
  ["limits: { aucDrop: 5 }", /limits.aucDrop: Give at most 1/],
  ["# To do", /sets nothing/],
  [null, /no such file. Check the path given to --policy/],
])("%j is refused with the file, the key and the fix", (yaml, message) => {
  expect(() => apply(yaml)).toThrow(message);
});
