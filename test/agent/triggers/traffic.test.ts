import fc from "fast-check";
import { expect, test } from "vitest";
import { Traffic } from "../../../agent/service/audits/traffic.js";

/** Events of these versions, as the decoder would hand them over in batches of `size`. */
function trafficOf(versions, size = Infinity) {
  let traffic = new Traffic(() => 500);
  for (let start = 0; start < versions.length; start += size) {
    const part = versions.slice(start, start + size);
    const positionsOf = (version) =>
      Float64Array.from(part.flatMap((other, at) => (other === version ? start + at : [])));
    traffic.observe([...new Set(part)].sort().map((version) => ({ version, positions: positionsOf(version) })));
    traffic = new Traffic(() => 500, structuredClone(traffic.toState()));
  }
  return traffic;
}

const only = (version, count = 2000) => Array(count).fill(version);
const canary = (main, small) => Array.from({ length: 2000 }, (_, at) => (at % 10 === 0 ? small : main));

test.each([
  ["announced ahead", [only("1")], "2", "1"],
  ["already live", [only("1"), only("2")], "2", "1"],
  ["a canary", [only("1"), canary("1", "2")], "2", "1"],
  ["announced beside a canary that spoke last", [only("1"), canary("1", "2"), only("2", 50)], "3", "1"],
  ["announced after a switch", [only("1", 20_000), only("2", 600)], "3", "2"],
  ["announced after its own successor went live", [only("1"), only("2"), only("3")], "2", "1"],
  ["announced after a rollback", [only("1"), only("2"), only("1")], "3", "1"],
  ["promoted after another canary was", [only("1"), canary("1", "3"), only("2"), only("3")], "3", "2"],
  ["the first, after a rollback to it", [only("1"), only("2"), only("1")], "1", null],
  ["a canary when the agent started", [canary("9", "10")], "10", "9"],
  ["nearly rolled out when the agent started", [canary("10", "9")], "10", "9"],
  ["on its way out when the agent started", [canary("10", "9")], "9", null],
  ["a canary with no number when the agent started", [canary("stable", "next")], "next", "stable"],
  ["the main version beside such a canary", [canary("stable", "next")], "stable", null],
])("the predecessor of a version that is %s", (_, phases, version, expected) => {
  expect(trafficOf(phases.flat()).predecessorOf(version)).toBe(expected);
});

test("batching and restarts do not change who leads, or who followed whom", () => {
  const phases = fc.array(fc.tuple(fc.constantFrom("1", "2", "3", "4"), fc.integer({ min: 100, max: 900 })), {
    minLength: 1,
  });
  const property = fc.property(phases, fc.integer({ min: 50, max: 999 }), (runs, size) => {
    const versions = runs.flatMap(([version, count]) => only(version, count));
    const view = (traffic) =>
      [..."12345"].map((version) => [traffic.predecessorOf(version), traffic.eventsOf(version)]);
    expect(view(trafficOf(versions, size))).toEqual(view(trafficOf(versions)));
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});
