import { expect, test } from "vitest";
import { extentsOf } from "../../dashboards/web/charts/axis.js";
import { evenBins } from "../../dashboards/web/charts/even-bins.js";
import { openKinds, stretchesOf } from "../../dashboards/web/charts/incidents.js";
import { pairsOf } from "../../dashboards/web/views/audit-figures.js";
import { Random } from "../../src/stats/random.js";
import { replayEvents } from "../support/events.js";

const COLUMNS = {
  shifted: (random, isLate) => random.normal() + (isLate ? 1 : 0),
  beyondTheReference: (random, isLate) => random.uniform() + (isLate ? 3 : 0),
  skewed: (random) => Math.exp(random.normal()),
  mostlyZero: (random) => (random.uniform() < 0.7 ? 0 : 100 * random.uniform()),
  fewIntegers: (random) => random.integer(4) * random.integer(4),
  epochSeconds: (random) => 1.7e9 + random.integer(1e6),
  tiny: (random) => 1e-9 * random.normal(),
  constant: () => 5,
};

test("a histogram's bars are within three points of a direct count of the rows", async () => {
  const random = new Random(4);
  const rows = Array.from({ length: 4000 }, (_, row) =>
    Object.fromEntries(Object.entries(COLUMNS).map(([name, draw]) => [name, draw(random, row >= 2000)])),
  );
  const { references, windows } = await replayEvents(
    rows.map((features) => ({ features, prediction: 1 })),
    { window: 2000, referenceEvents: 2000 },
  );
  for (const name of Object.keys(COLUMNS)) {
    const reference = references[0].features[name];
    const { tops, shares } = evenBins(reference.edges, [reference, windows[1].features[name]]);
    [rows.slice(0, 2000), rows.slice(2000)].forEach((part, side) => {
      const barOf = (row) => tops.findIndex((top, at) => row[name] <= top || at === tops.length - 1);
      const errors = tops.map((_, bar) =>
        Math.abs(part.filter((row) => barOf(row) === bar).length / 2000 - shares[side][bar]),
      );
      expect.soft(Math.max(...errors), name).toBeLessThan(0.03);
    });
  }
});

const frameOf = (...spans) => ({ axis: "time", buckets: spans.map(([startMs, endMs]) => ({ startMs, endMs })) });

test("long and short buckets keep their lengths, slivers close, and a pause stays open", () => {
  const unequal = [
    [0, 600],
    [600, 1200],
    [1200, 1210],
    [1210, 1220],
    [1220, 1230],
    [1240, 1250],
    [1250, 1260],
  ];
  expect(extentsOf(frameOf(...unequal))).toEqual(unequal);
  expect(extentsOf(frameOf([0, 9], [10, 19], [20, 29]))).toEqual([
    [0, 10],
    [10, 20],
    [20, 29],
  ]);
  expect(extentsOf(frameOf([0, 0], [10, 10], [20, 20]))).toEqual([
    [0, 10],
    [10, 20],
    [20, 30],
  ]);
});

test("each kind of incident keeps its own start and end, and shares a lane only with those it never meets", () => {
  const frame = frameOf([0, 10], [10, 20], [20, 30], [30, 40]);
  const alert = (kind, from, to, state = "resolved") => ({
    kind,
    state,
    since: new Date(from).toISOString(),
    resolvedAt: to && new Date(to).toISOString(),
  });
  const alerts = [
    alert("fairness", 0, null, "firing"),
    alert("drift", 10, 20),
    alert("quality", 20, 30),
    alert("drift", 30, null, "firing"),
    alert("performance", 0, null, "pending"),
  ];
  expect(stretchesOf(openKinds(frame, alerts), extentsOf(frame))).toEqual([
    { label: "fairness", lane: 0, extent: [0, 40] },
    { label: "drift", lane: 1, extent: [10, 20] },
    { label: "drift", lane: 1, extent: [30, 40] },
    { label: "quality", lane: 1, extent: [20, 30] },
  ]);
});

test("without times, an incident begins at the window that it names", () => {
  const buckets = [0, 1, 2].map((sequence) => ({ startMs: null, endMs: null, first: sequence, last: sequence }));
  const alert = { kind: "drift", since: null, resolvedAt: null, sinceWindow: 1 };
  expect(openKinds({ buckets }, [{ ...alert, state: "firing" }])).toEqual([[], ["drift"], ["drift"]]);
  expect(openKinds({ buckets }, [{ ...alert, state: "resolved" }])).toEqual([[], ["drift"], []]);
});

test("a figure that two checks name alike is titled only for its own", () => {
  const metrics = { baselineCoverage: 1, candidateCoverage: 1, baselineDistance: 2, candidateDistance: 3 };
  const titlesOf = (check) => pairsOf(check, metrics).map(({ title }) => title);
  expect(titlesOf("shap-fragility")).toEqual(["Size of a flipping edit"]);
  expect(titlesOf("realistic-recourse")[0]).toBe("Realistic recourse found");
});
