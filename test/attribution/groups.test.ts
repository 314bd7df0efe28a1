import { expect, test } from "vitest";
import { excir } from "../../src/attribution/index.js";
import { makeEvents, replayEvents } from "../support/events.js";

/** The score rises with `idle` for women and falls with it for men, so overall it has no link. Three people are "X". */
const opposed = (count) =>
  makeEvents(count, 3, (event, index) => {
    if (index < 3) event.attributes.sex = "X";
    event.features[2024] = index % 7;
    event.score = 1 / (1 + Math.exp(-event.features.a - (event.attributes.sex === "F" ? 1 : -1) * event.features.idle));
  });

test.each([
  [2000, false],
  [6000, true],
])("a window of %d events has each group's ExCIR, as the two-pass score of its rows", async (count, sampled) => {
  const events = opposed(count);
  const [{ attribution, features }] = (await replayEvents(events, { window: count, referenceEvents: 2000 })).windows;
  expect(features.idle.excir).toBeCloseTo(0.5, 1);
  expect(attribution.groups.map(({ group }) => group).sort()).toEqual(["F", "M"]);
  const place = attribution.order.indexOf("idle");
  for (const found of attribution.groups) {
    const own = events.filter(({ attributes }) => attributes.sex === found.group);
    const expected = excir(
      own.map((event) => event.features.idle),
      own.map((event) => event.score),
    );
    expect(found).toMatchObject({ attribute: "sex", sampled, ...(!sampled && { rows: own.length }) });
    expect(Math.abs(expected - 0.5)).toBeGreaterThan(0.4);
    const slack = found.errorBound[place] + (sampled ? 3 * found.standardError[place] : 1e-9);
    expect(Math.abs(found.excir[place] - expected)).toBeLessThanOrEqual(slack);
    expect(found.strength[place]).toBeCloseTo(Math.abs(2 * found.excir[place] - 1), 12);
  }
});
