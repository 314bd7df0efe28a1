import { readFileSync } from "node:fs";
import {
  attributionChanges,
  attributionSettingsSchema,
  AttributionSummary,
  evaluateAttribution,
  learnAttributionProfile,
  viewOfRows,
} from "../../src/attribution/index.js";
import { sliceRows } from "../../src/attribution/rows.js";
import { Random } from "../../src/stats/random.js";

export const column = (length, draw) => Float64Array.from({ length }, (_, row) => draw(row));
export const normals = (length, random) => column(length, () => random.normal());
export const rowsOf = (features, ...targets) => ({ length: targets[0].length, features, targets });
export const numeric = (name) => ({ name, kind: "numeric" });
export const categorical = (name, count) => ({
  name,
  kind: "categorical",
  levels: Array.from({ length: count }, (_, level) => `L${level}`),
});

/** Features are numeric and named x0, x1, … unless `schemas` says otherwise. */
export function learn(rows, { schemas = undefined, scale = "score", ...settings } = {}) {
  return learnAttributionProfile(
    schemas ?? rows.features.map((_, index) => numeric(`x${index}`)),
    rows.targets.map((_, index) => ({ name: index === 0 ? "score" : `score:${index}`, scale })),
    rows,
    attributionSettingsSchema.parse(settings),
  );
}

export function summarise(profile, rows) {
  const summary = new AttributionSummary(profile);
  for (let start = 0; start < rows.length; start += 2048) summary.add(sliceRows(rows, start, start + 2048));
  return summary;
}

export const evaluate = (profile, rows) => evaluateAttribution(profile, summarise(profile, rows), viewOfRows(rows));

export function changes(profile, rows) {
  const view = viewOfRows(rows);
  return attributionChanges(profile, evaluateAttribution(profile, summarise(profile, rows), view), view);
}

export function normalPair(length, rho, random) {
  const x = normals(length, random);
  return [x, x.map((value) => rho * value + Math.sqrt(1 - rho ** 2) * random.normal())];
}

export const HOUSEHOLD = ["temp", "occupancy", "washer", "noise1", "noise2", "heater", "twin", "water", "tv"];

/** Three drivers (heater, water, washer), a near copy, three proxies and two columns of noise. */
export function household(length, seed, { twinNoise = 0.05, waterWeight = 2 } = {}) {
  const random = new Random(seed);
  const [temp, occupancy, washer, noise1, noise2] = Array.from({ length: 5 }, () => normals(length, random));
  const heater = temp.map((value) => -0.8 * value + 0.6 * random.normal());
  const twin = heater.map((value) => value + twinNoise * random.normal());
  const water = occupancy.map((value) => 0.6 * value + 0.8 * random.normal());
  const tv = occupancy.map((value) => 0.8 * value + 0.6 * random.normal());
  const y = column(length, (row) => 3 * heater[row] + waterWeight * water[row] + washer[row] + random.normal());
  return rowsOf([temp, occupancy, washer, noise1, noise2, heater, twin, water, tv], y);
}

/** Computed by NumPy, SciPy and scikit-learn in test/fixtures/attribution/generate.py. */
export const oracle = JSON.parse(
  readFileSync(new URL("../fixtures/attribution/expected.json", import.meta.url), "utf8"),
);

export const worstGap = (a, b) => Math.max(...a.map((value, index) => Math.abs(value - b[index])));
