import { describe, expect, test } from "vitest";
import { kindsAndSubjects, makeEvents, replayChange, replayEvents } from "../support/events.js";

const sometimes = (share, change) => (event, _, random) => random.uniform() < share && change(event.features, random);

test.each([
  ["more missing values", sometimes(0.1, (f) => (f.a = null)), "a", /is missing in \d+(\.\d)?% of rows, against 0%/],
  ["infinite values", sometimes(0.05, (f) => (f.amount = "Infinity")), "amount", /is infinite in/],
  [
    "an unseen category",
    sometimes(0.2, (f) => (f.job = "drone")),
    "job",
    /reference lacks in \d+% of rows \("drone"\)/,
  ],
  ["a renamed category", ({ features: f }) => f.job === "clerk" && (f.job = "Clerk"), "job", /\("Clerk"\)/],
  [
    "a vanished category",
    ({ features: f }, index) => f.region === "east" && (f.region = ["north", "south", "west"][index % 3]),
    "region",
    /no longer has "east"/,
  ],
  ["a sentinel out of range", sometimes(0.08, (f) => (f.idle = -999)), "idle", /outside its range of -\d/],
  [
    "a number turned to text",
    ({ features: f }) => (f.amount = `$${f.amount.toFixed(2)}`),
    "amount",
    /is text in 100% of rows/,
  ],
  ["a text turned to numbers", ({ features: f }) => (f.job = f.job.length), "job", /is a number in 100% of rows/],
  ["a column that disappears", ({ features: f }) => delete f.a, "a", /has disappeared/],
  ["a column that appears", ({ features: f }) => (f.extra = 1), "extra", /has appeared in 100% of rows/],
  ["a stuck value", ({ features: f }) => (f.a = 0.25), "a", /is stuck/],
  ["a stuck score", (event) => (event.score = 0.5), "score", /is stuck/],
])("%s is one quality alert, on that column alone", async (_, change, subject, sentence) => {
  const result = await replayChange(change);
  expect(kindsAndSubjects(result)).toEqual([["quality", subject]]);
  expect(result.alerts[0].summary).toMatch(sentence);
});

test("a broken input that moves the score is still one alert", async () => {
  const result = await replayChange((event) => {
    event.features.a = null;
    event.score = 1 / (1 + event.features.amount ** -0.5);
  });
  expect(kindsAndSubjects(result)).toEqual([["quality", "a"]]);
});

test("a fault and an unrelated shift are two alerts", async () => {
  const result = await replayChange((event, index) => {
    if (index % 5 === 0) event.features.job = null;
    event.features.idle += 0.5;
  });
  expect(kindsAndSubjects(result)).toEqual([
    ["drift", "idle"],
    ["quality", "job"],
  ]);
});

describe("awkward columns give finite results, raise nothing, and leave the other features as they were", () => {
  const settings = { referenceEvents: 4000 };
  const figuresOf = ({ windows }) =>
    windows.map(({ features: { a, job } }) => [a.quantiles, a.bins, a.drift, a.excir, job.drift]);
  const plain = replayEvents(makeEvents(9001, 1), settings);

  test.each([
    ["a constant", () => 7],
    ["a constant text", () => "same"],
    ["one that is always missing", () => null],
    ["one missing in a single window", (index, random) => (index >= 5000 && index < 6000 ? null : random.normal())],
    ["one missing in the first half of the reference", (index, random) => (index < 2000 ? null : random.normal())],
    ["one infinite value on each side", (index, random) => (index % 5000 === 17 ? "inf" : random.normal())],
    ["one enormous value on each side", (index, random) => (index % 5000 === 17 ? 1.7e308 : random.normal())],
    [
      "a rare category on one side only",
      (index, random) => (index === 9 ? "early" : index === 7000 ? "late" : "ab"[random.integer(2)]),
    ],
    ["integer codes", (_, random) => [3, 7, 7, 900][random.integer(4)]],
    ["text ids", (index) => `user-${index}`],
    ["a counter", (index) => index],
    ["a thousand equally rare codes", (_, random) => `zip-${random.integer(1000)}`],
    [
      "numbers that begin to come as strings",
      (index, random) => (index < 4000 ? random.normal() : String(random.normal())),
    ],
    [
      "values that begin to come as float32",
      (index, random) => (index < 4000 ? Number : Math.fround)([0.1, 0.2, 0.7][random.integer(3)]),
    ],
  ])("%s", async (_, valueAt) => {
    const result = await replayEvents(
      makeEvents(9001, 1, (event, index, random) => (event.features.odd = valueAt(index, random))),
      settings,
    );
    expect(result.events.rejected).toBe(0);
    expect(result.alerts).toEqual([]);
    expect(result.windows.filter(({ features }) => features.odd.drift.drifted)).toEqual([]);
    expect(figuresOf(result)).toEqual(figuresOf(await plain));
    for (const { count, features } of result.windows) {
      const { bins, missing, nonFinite, wrongType } = features.odd;
      expect(bins.reduce((total, rows) => total + rows, missing + nonFinite + wrongType)).toBe(count);
    }
  });

  test("a one-row window has quantiles but no verdict", async () => {
    const last = (await plain).windows.at(-1);
    expect(last.count).toBe(1);
    expect(last.features.a.quantiles.p01).toBe(last.features.a.quantiles.p99);
    expect(last.features.a.drift).toMatchObject({ drifted: false, pValue: null });
  });

  test.each([8, 6.5])("a constant drifts when it becomes %d", async (value) => {
    const result = await replayEvents(
      makeEvents(7000, 1, (event, index) => (event.features.odd = index < 4000 ? 7 : value)),
      settings,
    );
    expect(kindsAndSubjects(result)).toEqual([["drift", "odd"]]);
    expect(result.alerts[0].summary).toContain(`from 7 to ${value}`);
  });
});

test("windows too small to judge are pooled, so a quiet model's faults are seen too", async () => {
  const events = makeEvents(330, 1, (event, index) => index >= 216 && (event.features.a = null));
  const { alerts } = await replayEvents(events, { window: 6, referenceEvents: 200 });
  expect(alerts).toMatchObject([
    { kind: "quality", summary: expect.stringMatching(/^Since window 36, "a" has disappeared/) },
  ]);
});

test("a column that was empty in the reference is not said to have been a number", async () => {
  const events = makeEvents(900, 1, (event, index) => (event.features.note = index < 300 ? null : "text"));
  const { alerts } = await replayEvents(events, { window: 300, referenceEvents: 300 });
  expect(alerts).toMatchObject([{ summary: expect.stringContaining("has appeared in 100% of rows") }]);
});
