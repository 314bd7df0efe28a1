// What every mergeable summary must do. Adding one to KINDS is enough to have it tested.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode } from "../../connectors/sqlite/codec.js";
import { countCells } from "../../src/events/column.js";
import { rowRange, selectRows, sliceRows } from "../../src/events/column-batch.js";
import { GroupTallies } from "../../src/outcomes/group-tallies.js";
import { groupingsOf } from "../../src/outcomes/groups.js";
import { LabelTally } from "../../src/outcomes/label-tally.js";
import { readOutcomes } from "../../src/outcomes/read-outcomes.js";
import { learnProfile } from "../../src/profile/reference-profile.js";
import { BinCounts } from "../../src/sketches/bin-counts.js";
import { CategoryCounts } from "../../src/sketches/category-counts.js";
import { QuantileSketch } from "../../src/sketches/quantile-sketch.js";
import { RowSample } from "../../src/sketches/row-sample.js";
import { WindowSummary } from "../../src/windows/window-summary.js";
import { batchOf, configOf, makeEvents } from "../support/events.js";

const rows = batchOf(
  makeEvents(700, 3, (event, index, random) => {
    event.label = Number(random.uniform() < event.score);
    if (index % 11 === 0) event.features.a = null;
  }),
);
const profileOf = (batch) =>
  learnProfile({ inputs: { origin: "file", rows: batch, thinning: 1 }, scored: null }, configOf());
const profile = profileOf(rows);
const { rule, groups } = profile.outcome;
const column = (batch, name) => batch.features.get(name);
const rounded = (value) =>
  JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "number" ? Number(item.toFixed(8)) : item)));

/** `answer` is what must not depend on how the rows were split. */
const KINDS = [
  {
    name: "QuantileSketch",
    make: () => new QuantileSketch(),
    restore: QuantileSketch.fromState,
    input: (batch) => column(batch, "a").numbers,
    answer: (sketch) => [sketch.count, ...[0, 0.01, 0.5, 0.99, 1].map((p) => sketch.quantile(p))],
  },
  {
    name: "BinCounts",
    make: () => new BinCounts(2),
    incompatible: () => new BinCounts(3),
    restore: BinCounts.fromState,
    input: (batch) => column(batch, "a").numbers.map((value) => Math.sign(Math.max(0, value))),
    answer: (sketch) => [...sketch.counts],
  },
  {
    name: "CategoryCounts",
    make: () => new CategoryCounts(),
    restore: CategoryCounts.fromState,
    input: (batch) => countCells(column(batch, "job")),
    answer: (sketch) => sketch.ranked(),
  },
  {
    name: "RowSample",
    make: () => new RowSample(50),
    incompatible: () => new RowSample(51),
    restore: RowSample.fromState,
    input: (batch) => batch,
    answer: (sketch) => sketch.rows()?.ids ?? [],
  },
  {
    name: "GroupTallies",
    make: () => new GroupTallies(),
    restore: GroupTallies.fromState,
    input: (batch) => ({
      groupings: groupingsOf(groups, batch),
      outcomes: readOutcomes(rule, batch),
      labelsOnly: false,
    }),
    answer: (sketch) => rounded(["F", "M"].map((group) => sketch.byName.get("sex")?.groups.get(group) ?? null)),
  },
  {
    name: "LabelTally",
    make: () => new LabelTally(),
    restore: LabelTally.fromState,
    input: (batch) => ({ rule, outcomes: readOutcomes(rule, batch) }),
    answer: (sketch) => rounded({ ...sketch.toState(), classes: [...sketch.toState().classes] }),
  },
  {
    name: "WindowSummary",
    make: () => new WindowSummary(profile),
    incompatible: () => new WindowSummary(profileOf(sliceRows(rows, 0, 300))),
    restore: (state) => new WindowSummary(profile, state),
    input: (batch) => batch,
    answer: (summary) => [
      summary.count,
      summary.features.map(({ bins, faults }) => [[...bins.counts], faults]),
      summary.sample.rows()?.ids,
    ],
  },
];

describe.each(KINDS)("$name", ({ make, restore, input, answer, incompatible }) => {
  const of = (...batches) => {
    const sketch = make();
    for (const batch of batches) sketch.add(input(batch));
    return sketch;
  };
  const stored = (sketch) => Buffer.from(encode(sketch.toState()));
  const [first, second] = [sliceRows(rows, 0, 400), sliceRows(rows, 400, 700)];

  test("any split, merged in any order, gives the answer of the whole", () => {
    const whole = answer(of(rows));
    expect(whole).not.toEqual(answer(of(first)));
    const owners = fc.array(fc.nat(4), { minLength: rows.length, maxLength: rows.length });
    const orders = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
    const property = fc.property(owners, orders, (owner, order) => {
      const merged = make();
      for (const part of order)
        merged.merge(
          of(
            selectRows(
              rows,
              rowRange(0, rows.length).filter((row) => owner[row] === part),
            ),
          ),
        );
      expect(answer(merged)).toEqual(whole);
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test("merging leaves the other unchanged, even when the first goes on", () => {
    const [sketch, other] = [make(), of(second)];
    const before = stored(other);
    sketch.merge(other);
    sketch.add(input(first));
    expect(stored(other)).toEqual(before);
  });

  test("an empty one changes nothing, and survives storage", () => {
    const sketch = of(rows);
    sketch.merge(restore(decode(stored(make()))));
    expect(answer(sketch)).toEqual(answer(of(rows)));
  });

  test("stored and restored, it carries on exactly as if it had not been", () => {
    const restored = restore(decode(stored(of(first))));
    restored.add(input(second));
    expect(answer(restored)).toEqual(answer(of(first, second)));
  });

  if (incompatible)
    test("refuses one made with other parameters", () =>
      expect(() => make().merge(incompatible())).toThrow(RangeError));
});

test("category counts stay capped, keep the frequent names exact, and lose no row", () => {
  const counts = new CategoryCounts();
  for (let block = 0; block < 20; block++)
    counts.add([["common", 50], ...Array.from({ length: 100 }, (_, k) => [`id-${block}-${k}`, 1])]);
  expect(counts.ranked()).toHaveLength(256);
  expect(counts.ranked()[0]).toEqual(["common", 1000]);
  expect(counts.overflow).toBe(2000 - 255);
});
