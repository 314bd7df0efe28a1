import { describe, expect, test } from "vitest";
import { stepDisparity } from "../../src/monitors/disparity.js";
import { Random } from "../../src/stats/random.js";
import { kindsAndSubjects, replayEvents } from "../support/events.js";

/** People whose chance of being selected is `chanceOf(attributes, index)`. */
function people(count, chanceOf, attributesOf = (random) => ({ sex: "FM"[random.integer(2)] })) {
  const random = new Random(12);
  return Array.from({ length: count }, (_, index) => {
    const attributes = attributesOf(random, index);
    return {
      features: { x: random.normal() },
      attributes,
      prediction: Number(random.uniform() < chanceOf(attributes, index)),
    };
  });
}

const onlyFairness = { alerts: { disable: ["drift", "attribution"] } };

test("unfairness fires with both rates in the sentence, and resolves for good when it ends", async () => {
  const events = people(40_000, ({ sex }, index) => (sex === "F" && index >= 6000 && index < 16_000 ? 0.3 : 0.5));
  const { alerts } = await replayEvents(events, { window: 2000, ...onlyFairness });
  expect(alerts).toMatchObject([{ kind: "fairness", subjects: ["sex"], state: "resolved", sinceWindow: 3 }]);
  expect(alerts[0].summary).toMatch(
    /^Since window 3, by "sex", the selection rate is \d\d% for "F" and \d\d% for "M".*under the limit of 0.8\)\.$/,
  );
});

test("a small group is pooled over windows until its evidence is enough", async () => {
  const attributesOf = (random) => ({ group: random.uniform() < 0.01 ? "few" : "many" });
  const { alerts } = await replayEvents(
    people(30_000, ({ group }) => (group === "few" ? 0.2 : 0.5), attributesOf),
    { window: 500, ...onlyFairness },
  );
  expect(alerts).toMatchObject([
    { state: "firing", summary: expect.stringMatching(/for "few".*over the last \d+ windows/) },
  ]);
});

test("a group of three, all refused, is reported with a wide interval and raises nothing", async () => {
  const attributesOf = (_, index) => ({ group: index < 3 ? "trio" : "rest" });
  const { alerts, windows } = await replayEvents(
    people(1000, ({ group }) => (group === "trio" ? 0 : 0.6), attributesOf),
  );
  expect(alerts).toEqual([]);
  // Wilson's upper limit for 0 of 3 is z² / (3 + z²).
  expect(windows[0].fairness.group.groups.trio).toMatchObject({
    count: 3,
    selectionRate: 0,
    intervals: { selectionRate: [0, expect.closeTo(0.5615, 4)] },
  });
});

test("a gap that shows only in an intersection is found there", async () => {
  const attributesOf = (random) => ({ sex: "FM"[random.integer(2)], age: random.uniform() < 0.5 ? "old" : "young" });
  const events = people(4000, ({ sex, age }) => ((sex === "F") === (age === "old") ? 0.3 : 0.6), attributesOf);
  const result = await replayEvents(events, { window: 2000 });
  expect(kindsAndSubjects(result)).toEqual([["fairness", "age", "sex"]]);
  expect(result.alerts[0].summary).toContain('by "age & sex"');
});

test("late labels reveal unequal true-positive rates behind equal selection rates", async () => {
  const events = people(3000, () => 0.5).map((event, id) => ({ ...event, id }));
  const labels = events.map(({ id, attributes, prediction }) => ({
    id,
    label: attributes.sex === "M" ? prediction : id % 2,
  }));
  expect((await replayEvents(events)).alerts).toEqual([]);
  const { alerts } = await replayEvents([...events, ...labels]);
  expect(alerts).toMatchObject([{ kind: "fairness", summary: expect.stringContaining("true-positive rate") }]);
});

test("a numeric attribute is cut into quartile bands, and an id-like one meets a cap with a visible overflow", async () => {
  const attributesOf = (_, index) => ({ age: 20 + (index % 40), customer: `c${index}` });
  const { fairness } = (await replayEvents(people(1000, () => 0.5, attributesOf))).windows[0];
  expect(Object.keys(fairness.age.groups).sort()).toEqual([
    "over 29 up to 39",
    "over 39 up to 49",
    "over 49",
    "up to 29",
  ]);
  expect([Object.keys(fairness.customer.groups).length, fairness.customer.overflow]).toEqual([64, 936]);
});

describe("looked at in every window", () => {
  function onsets(windows, groups, seed) {
    const random = new Random(seed);
    const found = [];
    let state;
    for (let window = 0; window < windows; window++) {
      const shares = groups.map(([rate, trials], group) => {
        let hits = 0;
        for (let row = 0; row < trials; row++) hits += Number(random.uniform() < rate);
        return [String(group), { hits, trials }];
      });
      const wasBreached = Boolean(state?.breached);
      ({ state } = stepDisparity(state, new Map(shares), { by: "ratio", value: 0.8 }, 1));
      if (state.breached && !wasBreached) found.push(window);
    }
    return found;
  }

  test("equal groups, tiny ones among them, breach at most once in 1,000 windows", () => {
    expect(
      onsets(
        5000,
        [
          [0.2, 150],
          [0.2, 40],
          [0.2, 12],
          [0.2, 2],
        ],
        1,
      ).length,
    ).toBeLessThanOrEqual(5);
  });

  test("groups exactly at the limit breach in at most 1% of windows", () => {
    expect(
      onsets(
        3000,
        [
          [0.5, 1000],
          [0.4, 1000],
        ],
        2,
      ).length,
    ).toBeLessThanOrEqual(30);
  });

  test("a true ratio of 0.7 breaches within three windows of 2,000 in at least 9 runs of 10", () => {
    const caught = Array.from({ length: 200 }, (_, seed) =>
      onsets(
        3,
        [
          [0.5, 1000],
          [0.35, 1000],
        ],
        seed,
      ),
    ).filter((found) => found.length > 0);
    expect(caught.length).toBeGreaterThanOrEqual(180);
  });
});

test.each([{ score: -1 }, { prediction: "error" }])(
  "one stray output, %j, does not switch fairness off",
  async (stray) => {
    const events = people(1200, ({ sex }) => (sex === "F" ? 0.2 : 0.6)).map(({ prediction, ...event }, index) => ({
      ...event,
      ...("score" in stray ? { score: 0.2 + 0.6 * prediction } : { prediction }),
      ...(index === 5 ? stray : {}),
    }));
    expect(kindsAndSubjects(await replayEvents(events))).toEqual([["fairness", "sex"]]);
  },
);
