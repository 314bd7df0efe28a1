import { expect, test } from "vitest";
import { AlertBook } from "../../src/alerts/alert-book.js";
import { configOf } from "../support/events.js";

const timeOf = (window) => new Date(Date.UTC(2026, 2, 4, window)).toISOString();

/** Each window is written as the one-letter subjects found in it; a capital is a proven finding. */
function play(windows, { rows = 1000, alerts = {} } = {}) {
  const changes = [];
  const book = new AlertBook((alert, change) => changes.push({ alert, change }));
  windows.forEach((letters, window) => {
    const findings = [...letters].map((letter) => {
      const name = letter.toLowerCase();
      return {
        kind: "drift",
        topic: "t",
        subjects: [name],
        clause: `${name} moved`,
        weight: 1,
        proven: letter !== name,
      };
    });
    const step = {
      model: "m",
      version: "1",
      name: `window ${window}`,
      start: timeOf(window),
      end: timeOf(window + 1),
      rows,
    };
    book.step("drift", findings, step, configOf({ alerts }).alerts);
  });
  return { changes: changes.map(({ change }) => change).join(" "), alerts: changes.map(({ alert }) => alert) };
}

test.each([
  ["one window never fires", ["a", "", "a", ""], "pending dismissed pending dismissed"],
  ["different subjects do not confirm each other", ["a", "b", "c"], "pending pending pending"],
  [
    "two windows fire, and three clear ones resolve",
    ["a", "a", "", "", ""],
    "pending fired refreshed refreshed resolved",
  ],
  [
    "a short recovery does not resolve",
    ["a", "a", "", "", "a", ""],
    "pending fired refreshed refreshed refreshed refreshed",
  ],
  ["a new subject widens the alert once it lasts", ["a", "a", "ab", "ab"], "pending fired refreshed widened"],
  ["a stray subject does not keep it firing", ["a", "a", "b", "c", "d"], "pending fired refreshed refreshed resolved"],
  ["proven evidence fires at once", ["A"], "fired"],
])("%s", (_, windows, changes) => expect(play(windows).changes).toBe(changes));

test("times are window times, and the id lasts for one incident", () => {
  const { alerts } = play(["b", "a", "a", "", "", "", "a"]);
  expect(alerts.at(-2)).toMatchObject({ since: timeOf(1), firedAt: timeOf(3), resolvedAt: timeOf(6), subjects: ["a"] });
  expect(alerts.at(-2).summary).toBe("Since 2026-03-04T01:00:00Z, a moved.");
  expect(new Set(alerts.slice(0, -1).map(({ id }) => id)).size).toBe(1);
  expect(alerts.at(-1).id).not.toBe(alerts[0].id);
});

test("the sentence tells three findings and lists the rest", () => {
  expect(play(["ABCDE"]).alerts[0].summary).toMatch(/a moved; b moved; c moved\. Also affected: "d" and "e"\.$/);
});

test("near-empty windows do not resolve an alert until they add up", () => {
  expect(play(["A", "", "", "", ""], { rows: 25 }).changes).toBe("fired refreshed refreshed refreshed resolved");
});

test("the waits can be set", () => {
  expect(play(["a", "a", "a", ""], { alerts: { forWindows: 3, resolveAfterWindows: 1 } }).changes).toBe(
    "pending pending fired resolved",
  );
});
