// The cost of attribution in CPU time, which other work on the machine disturbs least. Steps give their fastest run.
// Usage: tsx test/attribution/measure/speed.ts
import { AttributionSummary, evaluateAttribution, viewOfRows } from "../../../src/attribution/index.js";
import { Random } from "../../../src/stats/random.js";
import { categorical, column, learn, numeric, rowsOf, summarise } from "../support.js";

function fastestMs(runs, step) {
  const times = Array.from({ length: runs }, () => {
    const start = process.cpuUsage();
    step();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000;
  });
  return Math.min(...times);
}

/** Numeric features in correlated chains of four, and a logistic score of the first 16. */
function draw(length, schemas, random) {
  const features = [];
  for (const [index, { kind }] of schemas.entries()) {
    const previous = features.at(-1);
    const numericValue = (row) => (index % 4 === 0 ? random.normal() : 0.6 * previous[row] + 0.8 * random.normal());
    features.push(column(length, kind === "numeric" ? numericValue : () => Math.floor(8 * random.uniform() ** 2)));
  }
  const logit = (row) => features.slice(0, 16).reduce((sum, values, index) => sum + values[row] / (1 + index), 0);
  return rowsOf(
    features,
    column(length, (row) => 1 / (1 + Math.exp(-logit(row)))),
  );
}

for (const [numbers, categories, runs] of [
  [16, 4, 100],
  [1000, 0, 4],
]) {
  const random = new Random(1);
  const schemas = Array.from({ length: numbers + categories }, (_, index) =>
    index < numbers ? numeric(`x${index}`) : categorical(`c${index}`, 8),
  );
  const [reference, block] = [draw(2000, schemas, random), draw(2048, schemas, random)];
  let profile;
  const firstLearnMs = fastestMs(1, () => (profile = learn(reference, { schemas })));
  const learnMs = fastestMs(Math.ceil(runs / 20), () => learn(reference, { schemas }));
  const running = new AttributionSummary(profile);
  const [summary, view] = [summarise(profile, block), viewOfRows(block)];
  console.log({
    features: schemas.length,
    firstLearnMs,
    learnMs,
    addMicrosecondsPerRow: (1000 * fastestMs(runs, () => running.add(block))) / block.length,
    evaluateMs: fastestMs(runs, () => evaluateAttribution(profile, summary, view)),
    stateBytes: summary.toState().sums.byteLength,
  });
}
