// How often attributionChanges flags a window when nothing changed, on real data scored by fitted models.
// Usage: tsx test/attribution/measure/false-alarms.ts FOLDER [REFERENCES]
// FOLDER is written by test/fixtures/attribution/score_real_data.py.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { takeRows } from "../../../src/attribution/rows.js";
import { Random } from "../../../src/stats/random.js";
import { changes, column, learn, rowsOf } from "../support.js";

const [folder, references = "2"] = process.argv.slice(2);
const REFERENCE_ROWS = [1000, 3000, 10_000];
const WINDOWS_BY_ROWS = new Map([
  [200, 10],
  [500, 20],
  [2000, 8],
  [10_000, 2],
  [100_000, 1],
]);

function load(name) {
  const { schemas, rows, scale } = JSON.parse(readFileSync(join(folder, `${name}.json`), "utf8"));
  const cells = new Float64Array(new Uint8Array(readFileSync(join(folder, `${name}.bin`))).buffer);
  const columnAt = (index) => cells.subarray(index * rows, (index + 1) * rows);
  const features = schemas.map((_, index) => columnAt(index));
  return { schemas, scale, population: rowsOf(features, columnAt(schemas.length)) };
}

const random = new Random(Number(process.env.SEED ?? 1));
const totals = new Map([...WINDOWS_BY_ROWS.keys()].map((rows) => [rows, { windows: 0, flagged: 0 }]));
for (const file of readdirSync(folder).filter((name) => name.endsWith(".json"))) {
  const name = file.replace(".json", "");
  const { schemas, scale, population } = load(name);
  // With replacement, so that reference and windows are independent and can outnumber the data set.
  const draw = (rows) =>
    takeRows(
      population,
      column(rows, () => random.integer(population.length)),
    );
  for (const referenceRows of REFERENCE_ROWS) {
    for (let repeat = 0; repeat < Number(references); repeat++) {
      // The default would leave the smallest windows unjudged.
      const profile = learn(draw(referenceRows), { schemas, scale, minRows: 200 });
      for (const [rows, windows] of WINDOWS_BY_ROWS) {
        for (let window = 0; window < windows; window++) {
          const found = changes(profile, draw(rows));
          totals.get(rows).windows++;
          if (found.length === 0) continue;
          totals.get(rows).flagged++;
          console.log(`${name}, reference ${repeat} of ${referenceRows}, window of ${rows}: ${found[0].description}`);
        }
      }
    }
  }
}
console.table([...totals].map(([rows, counts]) => ({ rows, ...counts })));
