// Expected values come from test/fixtures/statistics/generate.py: SciPy, scikit-learn and fairlearn on the same rows.
import { describe, expect, test } from "vitest";
import { replay } from "../../agent/index.js";
import { calibrate, fitIsotonic } from "../../src/outcomes/calibration.js";
import { chiSquareTail } from "../../src/stats/distributions.js";
import { sharesPValue, wilsonInterval, Z_95 } from "../../src/stats/proportions.js";
import expected from "../fixtures/statistics/expected.json";
import { replayEvents } from "../support/events.js";
import { describeWith, SHARED_DATA } from "../support/outside.js";

/** The same tree, matching numbers to eight decimals. */
const near = (value) =>
  typeof value === "number"
    ? expect.closeTo(value, 8)
    : Array.isArray(value)
      ? value.map(near)
      : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item)]));

describe("distances agree with SciPy", () => {
  const { reference, window, referenceCounts, windowCounts, ...figures } = expected.distances;
  const levelsOf = (counts) => counts.flatMap((count, level) => Array(count).fill(`level ${level}`));
  const levels = [...levelsOf(referenceCounts), ...levelsOf(windowCounts)];
  const events = [...reference, ...window].map((x, row) => ({ features: { x, level: levels[row] }, score: 0.5 }));

  test("on one window against its reference", async () => {
    const { features } = (await replayEvents(events, { window: 600, referenceEvents: 600 })).windows[1];
    const { ks, wasserstein, quantiles, jensenShannon, chiSquare, psi } = figures;
    expect(features.x.drift).toMatchObject(near({ ks, wasserstein }));
    expect(Object.values(features.x.quantiles)).toEqual(near(quantiles));
    expect(features.level.drift).toMatchObject(near({ jensenShannon, chiSquare, psi }));
    expect(features.level.bins).toEqual([...windowCounts, 0]);
  });
});

test("Wilson intervals and chi-square tails agree with SciPy", () => {
  for (const [hits, trials, ...interval] of expected.shares.wilson)
    expect(wilsonInterval({ hits, trials }, Z_95)).toEqual(near(interval));
  for (const [x, degrees, tail] of expected.shares.chiSquareTail)
    expect(chiSquareTail(x, degrees) / tail).toBeCloseTo(1, 9);
});

test("the test of two shares stays within a factor of 2.5 of Fisher's exact test (doubled), far into the tail", () => {
  for (const [a, trialsA, b, trialsB, exact] of expected.shares.fisher) {
    const ratio = sharesPValue({ hits: a, trials: trialsA }, { hits: b, trials: trialsB }) / exact;
    expect(ratio).toBeGreaterThan(1 / 2.5);
    expect(ratio).toBeLessThan(2.5);
  }
});

describe("two classes", () => {
  const { rows, fairness, performance, isotonic } = expected.binary;
  const predictions = rows.score.map((score, row) => ({
    id: row,
    features: { x: row % 7 },
    score,
    attributes: { sex: rows.sex[row], race: rows.race[row] },
  }));
  const labels = rows.label.map((label, id) => ({ id, label }));

  test.each([
    ["labels inside the events", predictions.map((event, row) => ({ ...event, label: rows.label[row] }))],
    ["labels that come after the window closed", [...predictions, ...labels.toReversed()]],
    ["labels that come before their predictions", [...labels, ...predictions]],
    [
      "labels spelled yes and no, and sent twice",
      [...predictions, ...[...labels, ...labels].map(({ id, label }) => ({ id, label: label ? "Yes" : "no" }))],
    ],
  ])("fairness agrees with fairlearn and performance with scikit-learn: %s", async (_, events) => {
    const [window] = (await replayEvents(events, { window: 700, referenceEvents: 700 }, 100)).windows;
    expect(window.fairness).toMatchObject(near(fairness));
    expect(window.performance).toMatchObject({ task: "binary", labelled: 700, ...near(performance) });
  });

  test("isotonic calibration agrees with scikit-learn", () => {
    const calibration = fitIsotonic(rows.score.map((score, row) => [score, rows.label[row]]));
    expect(isotonic.map(([score]) => [score, calibrate(calibration, score)])).toEqual(near(isotonic));
  });
});

test.each(["multiclass", "regression"])("%s performance agrees with scikit-learn, with late labels", async (task) => {
  const { rows, performance } = expected[task];
  const predictions = rows.label.map((_, id) => ({
    id,
    features: { x: id % 7 },
    score: rows.score?.[id],
    prediction: rows.prediction?.[id],
  }));
  const events = [...predictions, ...rows.label.map((label, id) => ({ id, label }))];
  const [window] = (await replayEvents(events, { window: predictions.length, referenceEvents: 100 }, 64)).windows;
  expect(window.performance).toMatchObject({ task, labelled: predictions.length, ...near(performance) });
});

describeWith(["data"], "COMPAS", () => {
  test("gives the false-positive and false-negative rates that ProPublica published", async () => {
    const columns = {
      score: "decile_score",
      label: "two_year_recid",
      protected: ["race"],
      ignore: ["is_recid", "score_text"],
    };
    const { windows, alerts } = await replay(`${SHARED_DATA}compas_two_year.csv`, {
      window: 7214,
      threshold: 5,
      columns,
    });
    const { groups } = windows[0].fairness.race;
    const percentages = (rate) =>
      ["African-American", "Caucasian"].map((group) => (100 * groups[group][rate]).toFixed(2));
    // Larson, Mattu, Kirchner and Angwin, "How We Analyzed the COMPAS Recidivism Algorithm", 2016.
    expect(percentages("falsePositiveRate")).toEqual(["44.85", "23.45"]);
    expect(percentages("falseNegativeRate")).toEqual(["27.99", "47.72"]);
    expect(alerts.map(({ kind, subjects }) => [kind, subjects])).toEqual([["fairness", ["race"]]]);
  });
});
