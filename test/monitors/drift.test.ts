import { describe, expect, test } from "vitest";
import { Random } from "../../src/stats/random.js";
import { kindsAndSubjects, makeEvents, replayChange, replayEvents } from "../support/events.js";

test("an unchanged stream raises nothing", async () => {
  const { alerts, windows } = await replayChange(() => {}, { windows: 30 });
  expect(alerts).toEqual([]);
  expect(
    windows.filter(({ features }) => Object.values(features).some(({ drift }) => drift.drifted)).length,
  ).toBeLessThanOrEqual(1);
});

test("a shift is one alert that says what changed, from what to what and since when", async () => {
  const { alerts, windows } = await replayChange((event) => (event.features.amount *= 1.5));
  expect(kindsAndSubjects({ alerts })).toEqual([["drift", "amount"]]);
  const [, from, to] = /^Since window 4, the median of "amount" rose from ([\d.]+) to ([\d.]+)\.$/.exec(
    alerts[0].summary,
  );
  // The median of a standard log-normal is 1.
  expect([Number(from), Number(to)]).toEqual([expect.closeTo(1, 1), expect.closeTo(1.5, 0.5)]);
  expect(alerts[0].segment).toBeNull();
  expect(windows.map(({ features }) => features.amount.drift.drifted)).toEqual([
    false,
    false,
    false,
    false,
    true,
    true,
    true,
    true,
  ]);
});

test.each([
  ["a change of spread", (event) => (event.features.idle *= 1.5), "idle"],
  ["a new mix of categories", (event, _, random) => random.uniform() < 0.2 && (event.features.job = "pilot"), "job"],
  ["a shift in the score alone", (event) => (event.score = event.score ** 0.7), "score"],
  ["a shift that takes every row out of range", (event) => (event.features.idle += 100), "idle"],
])("%s is drift", async (_, change, subject) => {
  expect(kindsAndSubjects(await replayChange(change))).toEqual([["drift", subject]]);
});

test("a change that moves many features is one alert, ranked by how much the model leans on each", async () => {
  const result = await replayChange((event) => {
    event.features.idle += 0.8;
    event.features.a += 0.5;
    event.features.b += 0.5;
    event.score = Math.min(1, event.score + 0.1);
  });
  expect(kindsAndSubjects(result)).toEqual([["drift", "a", "b", "idle", "score"]]);
});

test("a shift confined to one segment names it", async () => {
  const { alerts } = await replayChange((event) => event.features.region === "east" && (event.features.idle += 1.5));
  expect(alerts).toMatchObject([{ kind: "drift", subjects: ["idle"], segment: { column: "region", value: "east" } }]);
  expect(alerts[0].summary).toContain('only where "region" is "east"');
});

test("a segment may be a numeric code", async () => {
  const events = makeEvents(4000, 1, ({ features }, index) => {
    features.school = index % 4;
    if (index >= 2000 && features.school === 1) features.idle += 1.5;
  });
  expect((await replayEvents(events)).alerts).toMatchObject([{ segment: { column: "school", value: "1" } }]);
});

test("a file too short for the usual reference is compared with its first half", async () => {
  const events = makeEvents(800, 1, ({ features }, index) => index >= 400 && (features.idle += 1));
  expect(kindsAndSubjects(await replayEvents(events, { window: 100 }))).toEqual([["drift", "idle"]]);
});

test("a change in dependence that leaves every marginal alone is caught", async () => {
  const result = await replayChange((event, _, random) => (event.features.b = random.normal()));
  expect(kindsAndSubjects(result)).toEqual([["drift", "a", "b"]]);
  expect(result.windows.at(-1).dependence).toMatchObject([
    { reference: expect.closeTo(0.7, 1), current: expect.closeTo(0, 0.7) },
  ]);
  expect(result.windows.at(-1).features.b.drift.drifted).toBe(false);
});

test("a significant but negligible shift in a huge window is no drift", async () => {
  const events = makeEvents(120_000, 4, (event, index) => index >= 60_000 && (event.features.idle += 0.04));
  const { drift } = (await replayEvents(events, { window: 60_000, referenceEvents: 60_000 }, 4096)).windows[1].features
    .idle;
  expect(drift.pValue).toBeLessThan(1e-6);
  expect(drift.drifted).toBe(false);
});

describe("the sequential detector", () => {
  const small = makeEvents(10_000 + 60 * 100, 6, (event, index) => index >= 10_000 && (event.features.idle += 0.15));
  const settings = { window: 100, referenceEvents: 10_000 };

  test("adds up a shift that single windows miss", async () => {
    const result = await replayEvents(small, settings);
    expect(kindsAndSubjects(result)).toEqual([["drift", "idle"]]);
    expect(result.alerts[0].summary).toContain("a small shift that has lasted");
    expect((await replayEvents(small, { ...settings, alerts: { drift: { sequential: false } } })).alerts).toEqual([]);
  });

  test("is not set off by one wild window", async () => {
    expect(
      (await replayChange((event, index) => index < 1000 && (event.features.idle += 1), { windows: 6 })).alerts,
    ).toEqual([]);
  });
});

describe("a stream that swings by itself", () => {
  const swinging = (shiftFrom) => {
    const random = new Random(8);
    let level = 0;
    return makeEvents(40_000, 8, (event, index) => {
      level = 0.995 * level + Math.sqrt(1 - 0.995 ** 2) * random.normal();
      event.features.idle += 0.5 * level + 0.3 * Math.sin(index / 700) + (index >= shiftFrom ? 2.5 : 0);
    });
  };
  const settings = { referenceEvents: 20_000 };

  test("raises nothing once its variation is learned, and cries wolf when it is not", async () => {
    const learned = await replayEvents(swinging(Infinity), settings);
    expect(learned.alerts).toEqual([]);
    expect(learned.windows[0].features.idle.drift.ordinaryEffect).toBeGreaterThan(0.1);
    expect(learned.windows[0].features.a.drift.ordinaryEffect).toBe(0);
    expect((await replayEvents(swinging(Infinity), { ...settings, referenceInTimeOrder: false })).alerts).not.toEqual(
      [],
    );
  });

  test("still shows a shift beyond its swings", async () => {
    expect(kindsAndSubjects(await replayEvents(swinging(35_000), settings))).toEqual([["drift", "idle"]]);
  });
});

test("thresholds can be set for one feature, and a feature or a kind can be switched off", async () => {
  const change = (event) => {
    event.features.idle += 0.4;
    event.features.amount *= 1.5;
  };
  const subjectsWith = async (alerts) => kindsAndSubjects(await replayChange(change, { settings: { alerts } }));
  expect(await subjectsWith({ features: { idle: { minEffect: 0.4 } } })).toEqual([["drift", "amount"]]);
  expect(await subjectsWith({ features: { amount: { enabled: false } } })).toEqual([["drift", "idle"]]);
  expect(await subjectsWith({ disable: ["drift"] })).toEqual([]);
});

describe("attribution drift", () => {
  const sigmoid = (value) => 1 / (1 + Math.exp(-value));

  test("a model that leans on another feature alerts, though no distribution has changed", async () => {
    const { alerts } = await replayChange(
      (event) => (event.score = sigmoid(1.5 * event.features.idle + 0.5 * Math.log(event.features.amount))),
    );
    expect(alerts.map(({ kind }) => kind)).toEqual(["attribution"]);
    expect(alerts[0].subjects).toEqual(expect.arrayContaining(["a", "idle"]));
  });

  test("twins that come apart are one alert that names both", async () => {
    const events = makeEvents(
      8000,
      2,
      (event, index, random) =>
        (event.features.copy = index < 4000 ? event.features.a + 0.05 * random.normal() : random.normal()),
    );
    const { alerts } = await replayEvents(events, { referenceEvents: 4000 });
    expect(alerts.map(({ kind }) => kind)).toEqual(["attribution"]);
    expect(alerts[0].subjects).toEqual(expect.arrayContaining(["a", "copy"]));
  });
});
