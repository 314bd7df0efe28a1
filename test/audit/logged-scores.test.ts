import { describe, expect, test } from "vitest";
import { loggedScores } from "../../src/audit/logged-scores.js";
import { runCheck } from "../../src/audit/run-checks.js";
import { Random } from "../../src/stats/random.js";
import { batchOf } from "../models/support.js";
import { contextOf } from "./support.js";

const random = new Random(4);
const records = Array.from({ length: 800 }, (_, i) => ({
  income: 100 * random.uniform(),
  debt: 100 * random.uniform(),
  group: "abc"[i % 3],
}));
const baseline = ({ income, debt, group }) => (income - 30 - debt / 2) / 12 + (group === "b" ? 1 : 0);
const candidate = (row) => baseline(row) + (row.debt - 60) / 50;
const older = (row) => 0.8 * baseline(row) - 0.4;
const sigmoid = (logit) => 1 / (1 + Math.exp(-logit));
const p = (row) => sigmoid(baseline(row));
const swapped = (row) => p({ ...row, income: row.debt, debt: row.income });

async function check(log, options = {}, alter = (context) => context) {
  const context = await contextOf(baseline, candidate, { records, ...options });
  return runCheck(loggedScores, alter({ ...context, outputs: batchOf(records.map(log)).features }));
}

/** The same two versions, giving `scoresOf(log-odds)` on another scale or for other classes. */
const giving = (facts, scoresOf) => (context) => {
  const version = ({ decider, decisions }, logOdds) => {
    const predict = async ({ count, values }) => {
      const { levels } = context.table.features[2];
      const all = Array.from({ length: count }, (_, i) =>
        scoresOf(logOdds({ income: values[3 * i], debt: values[3 * i + 1], group: levels[values[3 * i + 2]] })),
      );
      return {
        labels: Int32Array.from(all, (own) => own.indexOf(Math.max(...own))),
        scores: Float64Array.from(all.flat()),
      };
    };
    return { decisions, decider: { ...decider, model: { ...decider.model, ...facts, predict } } };
  };
  return {
    ...context,
    baseline: version(context.baseline, baseline),
    candidate: version(context.candidate, candidate),
  };
};

test("it is skipped when nothing but labels was logged", async () => {
  expect((await check(() => ({ label: 1 }))).status).toBe("skipped");
});

test.each([
  ["float32", (row) => ({ score: Math.fround(p(row)), prediction: Number(p(row) > 0.5) })],
  ["one decimal", (row) => ({ score: p(row).toFixed(1) })],
  ["two decimals in float32", (row) => ({ score: Math.fround(Number(p(row).toFixed(2))) })],
  ["three significant digits", (row) => ({ score: p(row).toPrecision(3) })],
  ["percentages", (row) => ({ score: Math.round(100 * p(row)) })],
  ["logits", (row) => ({ score: baseline(row) })],
  ["scores on some rows", (row, i) => ({ score: i % 2 ? p(row) : null })],
  [
    "the candidate's scores",
    (row) => ({ score: sigmoid(candidate(row)), prediction: candidate(row) > 0 ? "true" : "false" }),
  ],
  ["both versions' scores", (row, i) => ({ score: sigmoid((i % 2 ? baseline : candidate)(row)) })],
  ["both versions' predictions", (row, i) => ({ prediction: Number((i % 2 ? baseline : candidate)(row) > 0) })],
  ["mostly an older version's scores", (row, i) => ({ score: sigmoid((i < 200 ? baseline : older)(row)) })],
  ["an older version's too, rounded", (row, i) => ({ score: sigmoid((i < 400 ? baseline : older)(row)).toFixed(2) })],
  ["predictions in words", (row) => ({ prediction: p(row) > 0.5 ? "approved" : "denied" })],
])("a log of %s passes", async (_, log) => {
  expect((await check(log)).status).toBe("pass");
});

test.each([
  ["columns in another order", (row) => ({ score: swapped(row) }), /another order or encoding/],
  ["the same, rounded", (row) => ({ score: swapped(row).toFixed(1) }), /another order or encoding/],
  ["the same, by predictions alone", (row) => ({ prediction: Number(swapped(row) > 0.5) }), /another order/],
  ["a calibration that was not exported", (row) => ({ score: p(row) ** 1.1 }), /on another scale.*not exported/],
  ["a steeper sigmoid that was not exported", (row) => ({ score: sigmoid(2 * baseline(row)) }), /LightGBM's sigmoid/],
  ["a category that serving spells otherwise", (row) => ({ score: p({ ...row, group: "a" }) }), /depends on "group"/],
  [
    "a feature that serving caps",
    (row) => ({ score: p({ ...row, debt: Math.min(row.debt, 75) }) }),
    /depends on "debt"/,
  ],
  ["the other class's score", (row) => ({ score: 1 - p(row) }), /other class, "0"/],
  ["scores of other rows", (row, i) => ({ score: p(i % 4 ? row : records.at(i - 7)) }), /unrelated/],
  ["another threshold", (row) => ({ score: p(row), prediction: Number(p(row) > 0.8) }), /Set threshold/],
  ["opposite predictions", (row) => ({ prediction: Number(p(row) < 0.5) }), /Likely causes/],
])("%s is inconclusive, with the cause", async (_, log, cause) => {
  expect(await check(log)).toMatchObject({ status: "inconclusive", summary: expect.stringMatching(cause) });
});

test("the settings that it asks for settle it", async () => {
  const strict = (row) => ({ score: p(row), prediction: Number(p(row) > 0.8) });
  expect((await check(strict, { threshold: 0.8 })).status).toBe("pass");
  expect((await check((row) => ({ score: 1 - p(row) }), { positive: "0" })).status).toBe("pass");
});

test("a few stray scores warn, and are counted", async () => {
  const result = await check((row, i) => ({ score: i % 40 ? p(row) : 2 }));
  expect(result).toMatchObject({ status: "warn", metrics: { scoresCompared: 800, scoreDisagreement: 1 / 40 } });
});

describe("other kinds of model", () => {
  const thirds = (logit) => [sigmoid(-logit) / 3, (2 * sigmoid(-logit)) / 3, sigmoid(logit)];
  const ofThree = (scores) => ({ "score:z": scores[2], "score:x": scores[0], "score:y": scores[1] });
  test.each([
    ["logits", giving({ scale: "logit" }, (logit) => [3, 3 + logit]), (logit) => ({ score: sigmoid(logit) })],
    [
      "a regression",
      giving({ scale: "value" }, (logit) => [0, 1e5 * logit]),
      (logit) => ({ prediction: Math.round(1e5 * logit) }),
    ],
    ["three classes", giving({ classes: [..."xyz"] }, thirds), (logit) => ofThree(thirds(logit))],
    ["three numbered classes", giving({ classes: [..."012"] }, thirds), (logit) => ofThree(thirds(logit))],
    [
      "the winner of three",
      giving({ classes: [..."xyz"] }, thirds),
      (logit) => ({ score: Math.max(...thirds(logit)) }),
    ],
  ])("%s", async (_, alter, logOf) => {
    expect((await check((row) => logOf(baseline(row)), {}, alter)).status).toBe("pass");
    expect((await check((row) => logOf(baseline(row) + 2), {}, alter)).status).toBe("inconclusive");
  });
});
