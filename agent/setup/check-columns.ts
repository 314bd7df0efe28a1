// Holds the names in the settings, and the references' features, against the rows that were seen.
import type { ColumnBatch } from "../../src/events/column-batch.js";
import { listOf, quote } from "../../src/monitors/wording.js";
import type { ReferenceRows } from "../../src/profile/reference-rows.js";
import { suggest } from "../../src/suggest.js";
import type { Config } from "../config/schema.js";
import type { Findings } from "./findings.js";

export function checkColumns(
  findings: Findings,
  config: Config,
  seen: { readonly live: readonly ColumnBatch[]; readonly references: readonly ColumnBatch[] },
  referenceOf: (model: string) => ReferenceRows | undefined,
): void {
  const all = [...seen.live, ...seen.references];
  if (all.length === 0) {
    return findings.add(
      "columns",
      "skipped",
      "There are no rows to hold the names against. Give --data or --reference.",
    );
  }
  const problems = new Map<string, "warn" | "fail">();
  const known = [
    ...new Set(all.flatMap((rows) => [rows.features, rows.attributes, rows.outputs].flatMap((of) => [...of.keys()]))),
  ];
  const models = [...new Set(seen.live.map(({ model }) => model))];
  for (const name of config.namedModels.filter((one) => models.length > 0 && !models.includes(one))) {
    problems.set(`models.${name} is set, but no sampled row is of that model. ${suggest(name, models)}`, "warn");
  }
  for (const model of models.length > 0 ? models : all.map((rows) => rows.model)) {
    const { kinds, protected: groups = [], alerts, audit } = config.model(model);
    const { immutable, increaseOnly, decreaseOnly, irrelevant, costs, ranges } = audit;
    const named = Object.entries({
      kinds: [...kinds.keys()],
      protected: groups,
      "alerts.features": [...alerts.features.keys()],
      audit: [immutable, increaseOnly, decreaseOnly, irrelevant, Object.keys(costs), Object.keys(ranges)].flat(),
    });
    for (const [setting, names] of named) {
      for (const name of names.filter((one) => !known.includes(one))) {
        problems.set(`${setting} names ${quote(name)}, which no row has. ${suggest(name, known)}`, "fail");
      }
    }
  }
  for (const { model, features } of seen.live) {
    const expected = [...(referenceOf(model)?.rows.features.keys() ?? features.keys())];
    const absent = expected.filter((name) => !features.has(name));
    const extra = [...features.keys()].filter((name) => !expected.includes(name));
    if (absent.length > 0) {
      const hint = extra.length > 0 ? ` ${suggest(absent[0], extra)}` : "";
      const text = `The rows of ${model} lack ${listOf(absent.map(quote))}, which its reference has. Rename them, or add them to columns.ignore.${hint}`;
      problems.set(text, absent.length * 2 > expected.length ? "fail" : "warn");
    } else if (extra.length > 0) {
      problems.set(
        `The reference of ${model} lacks ${listOf(extra.map(quote))}, which will not be watched. Add them to it, or to columns.ignore.`,
        "warn",
      );
    }
  }
  for (const [summary, status] of problems) findings.add("columns", status, summary);
  if (problems.size === 0) findings.add("columns", "pass", "The settings and the rows agree on the columns' names.");
}
