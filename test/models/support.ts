import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { BatchBuilder } from "../../src/events/batch-builder.js";
import { MissingValues } from "../../src/events/cell-text.js";
import { rowAt } from "../../src/models/rows.js";
import { cellsOf } from "../../src/models/table.js";

export const fixture = (name) => fileURLToPath(new URL(`../fixtures/models/${name}`, import.meta.url));
export const fixtureJson = (name) => JSON.parse(readFileSync(fixture(name), "utf8"));
export const readCsv = (path) => parse(readFileSync(path), { columns: true });

/** A batch of plain records, each a feature unless it is named in `attributes` or `ignore`. */
export function batchOf(records, { attributes = [], ignore = [] } = {}) {
  const builder = new BatchBuilder("test", "1", "0", new MissingValues());
  for (const record of records) {
    const row = builder.addRow(builder.length, NaN, null);
    for (const [name, value] of Object.entries(record)) {
      if (ignore.includes(name)) continue;
      (attributes.includes(name) ? builder.attributes : builder.features).column(name).set(row, value);
    }
  }
  return builder.build();
}

export const rowsOf = ({ rows }) => Array.from({ length: rows.count }, (_, index) => rowAt(rows, index));

/** A two-class model from a function of a row's named cells to the log-odds of class 1. It counts its work. */
export function modelOf(table, logOdds, overrides = {}) {
  const model = {
    name: "the test model",
    gives: new Set(["labels", "scores"]),
    classes: ["0", "1"],
    scale: "probability",
    uses: table.features.map(() => "any"),
    calls: 0,
    evaluations: 0,
    async predict(rows) {
      model.calls++;
      model.evaluations += rows.count;
      const labels = new Int32Array(rows.count);
      const scores = new Float64Array(2 * rows.count);
      for (let row = 0; row < rows.count; row++) {
        const value = logOdds(cellsOf(table.features, rowAt(rows, row)));
        labels[row] = Number.isNaN(value) ? -1 : Number(value > 0);
        scores[2 * row] = 1 / (1 + Math.exp(value));
        scores[2 * row + 1] = 1 / (1 + Math.exp(-value));
      }
      return { labels, scores };
    },
    close: async () => {},
    ...overrides,
  };
  return model;
}
