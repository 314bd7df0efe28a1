import { describe, expect, test } from "vitest";
import { isPermitted } from "../../src/counterfactuals/space.js";
import { clippedShare, contestsOf } from "../../src/explanations/fragility/contests.js";
import { Geometry } from "../../src/explanations/fragility/distance.js";
import { cliffsDelta } from "../../src/explanations/fragility/ascending.js";
import { deltaChange, groupGap, isFinding } from "../../src/explanations/fragility/group-gap.js";
import { instabilityOf } from "../../src/explanations/fragility/instability.js";
import { findFlips, fragilityOf } from "../../src/explanations/fragility/measure.js";
import { localOutlierFactors } from "../../src/explanations/fragility/outliers.js";
import { shapValues } from "../../src/explanations/shap.js";
import { stackRows } from "../../src/models/rows.js";
import { merit, people, problemOf, tableFrom } from "../counterfactuals/support.js";
import { modelOf, rowsOf } from "../models/support.js";
import { asRows, deciderFor, normalRows, oracle, stacked, syntheticScores } from "./support.js";

const SEARCH = { searches: 5, edits: 400, counterfactuals: 5 };

async function instability(margin, family, background) {
  const rows = asRows(family);
  return instabilityOf(
    rows,
    await shapValues(deciderFor(rows[0].length, margin), rows, { background: stacked(background) }),
  );
}

describe("instability, worked by hand", () => {
  test("I₂ is 0 for a linear model when each edit moves another feature, though every explanation moved", async () => {
    const family = [
      [1, 0, 0],
      [0.25, 0, 0],
      [1, 1.5, 0],
      [1, 0, -3],
    ];
    const result = await instability(([a, b, c]) => 2 * a - b + 0.5 * c - 1, family, normalRows(5, 3));
    expect(result.i2).toBeCloseTo(0, 9);
    expect(result.rowShift).toBeCloseTo(1.5, 9);
    expect(result.spillOver).toBeCloseTo(0, 9);
  });

  test.each([1, 3])("an interaction spills half of the shift, and only I₂ grows with a scale of %i", async (scale) => {
    const result = await instability(
      ([a, b]) => scale * (a * b - 1),
      [
        [2, 1],
        [0.25, 1],
      ],
      [[0, 0]],
    );
    expect(result.i2).toBeCloseTo(scale * 0.875 * Math.SQRT2, 9);
    expect(result.relativeShift).toBeCloseTo(Math.SQRT1_2, 9);
    expect(result.spillOver).toBeCloseTo(0.5, 9);
  });
});

describe("the search", () => {
  const table = tableFrom(people(200));
  const geometry = new Geometry(table.features, table.rows);
  const queries = rowsOf(table).slice(0, 20);

  test("every edit flips the decision, either way, keeps the constraints, and is distinct and nearest first", async () => {
    const problem = problemOf(table, modelOf(table, merit), {
      constraints: { immutable: ["job"], increaseOnly: ["age"] },
    });
    const { edits, contests } = await findFlips(problem, queries, geometry, SEARCH);
    expect(contests).toHaveLength(2);
    for (const [i, query] of queries.entries()) {
      const { accepted } = await problem.decider.decide(stackRows([query, ...edits[i]], 4));
      expect([...accepted.slice(1)]).toEqual(Array(5).fill(1 - accepted[0]));
      expect(edits[i].every((edit) => isPermitted(problem.space, query, edit))).toBe(true);
      expect(new Set(edits[i].map(String)).size).toBe(5);
      const distances = edits[i].map((edit) => geometry.distance(query, edit));
      expect(distances).toEqual(distances.toSorted((a, b) => a - b));
    }
    expect((await findFlips(problem, queries.slice(3, 4), geometry, SEARCH)).edits).toEqual(edits.slice(3, 4));
  });

  test("needless changes are undone, and the rest end near the boundary", async () => {
    const problem = problemOf(
      table,
      modelOf(table, ({ income }) => (income - 60) / 10),
    );
    const flips = await findFlips(problem, queries, geometry, SEARCH);
    for (const [i, fragility] of (
      await fragilityOf(flips, geometry, { background: stackRows(queries, 4) })
    ).entries()) {
      for (const edit of fragility.edits) {
        expect(edit.slice(1)).toEqual(queries[i].slice(1));
        expect(Math.abs(edit[0] - 60)).toBeLessThan(80 / 256);
      }
      expect(fragility.proximity).toBeCloseTo(Math.abs(queries[i][0] - 60) / 10, 3);
      expect(fragility.relativeShift).toBeCloseTo(1, 9);
    }
  });

  test("it widens when no few features can flip the decision", async () => {
    const flags = tableFrom(
      normalRows(60, 6).map((row, i) => ({ ...row.map((value) => Number(i > 50 || value > 1)) })),
    );
    const problem = problemOf(
      flags,
      modelOf(flags, (cells) => (Object.values(cells).every(Boolean) ? 2 : -2)),
    );
    const { edits } = await findFlips(
      problem,
      asRows([Array(6).fill(0)]),
      new Geometry(flags.features, flags.rows),
      SEARCH,
    );
    expect(edits).toEqual([asRows([Array(6).fill(1)])]);
  });

  test("with several classes, a row's class meets its runner-up", async () => {
    const decider = deciderFor(1, ([x]) => [-x, 0.5, x], { classes: ["low", "middle", "high"] });
    const contests = await contestsOf(decider, asRows([[-2], [0.2], [-3]]));
    expect(contests.map((contest) => [contest.decider.favourable, contest.queries])).toEqual([
      ["middle", [0, 2]],
      ["high", [1]],
    ]);
    const { accepted, margins } = await contests[1].decider.decide(stacked([[0.25], [2], [-2]]));
    expect([[...accepted], [...margins]]).toEqual([
      [0, 1, 0],
      [-0.25, 1.5, -2.5],
    ]);
  });

  test("probabilities of 0 and 1 count as clipped", async () => {
    const { decider } = problemOf(
      table,
      modelOf(table, ({ income }) => (income > 60 ? 50 : -1)),
    );
    expect(await clippedShare(decider, queries)).toBe(queries.filter(([income]) => income > 60).length / 20);
  });
});

test("local outlier factors agree with scikit-learn's", () => {
  const { points, factors } = oracle().outliers;
  const edits = points.map((point) => [...point.entries()]);
  localOutlierFactors(edits, 3).forEach((factor, i) => expect(factor).toBeCloseTo(factors[i], 7));
});

describe("the gap between groups", () => {
  test("Cliff's δ agrees with a count by hand, and with SciPy's U under ties", () => {
    expect(cliffsDelta([3, 4, 5], [1, 2, 4])).toBeCloseTo(2 / 3, 12);
    const { a, b, delta } = oracle().cliffsDelta;
    expect(cliffsDelta(a, b)).toBeCloseTo(delta, 12);
  });

  test("a group that only lies farther from the boundary has a raw gap and is no finding", () => {
    const gap = groupGap(syntheticScores(1, { farther: 0.6 }, 600), 100, 1);
    expect(gap.raw.delta.low).toBeGreaterThan(0);
    expect(isFinding(gap)).toBe(false);
  });

  test("a real gap is found, and swapping the groups mirrors it", () => {
    const queries = syntheticScores(1, { shakier: 0.3 });
    const gap = groupGap(queries, 100, 1);
    const swapped = groupGap(
      queries.map((query) => ({ ...query, group: 1 - query.group })),
      100,
      1,
    );
    expect([isFinding(gap), isFinding(swapped)]).toEqual([true, true]);
    expect(swapped.residual.delta.estimate).toBeCloseTo(-gap.residual.delta.estimate, 12);
    expect(swapped.residual.gap.high).toBeCloseTo(-gap.residual.gap.low, 12);
  });

  test("thin bins give no residual gap, and equal proximities give one bin", () => {
    expect(groupGap(syntheticScores(1, {}, 18), 100, 1).residual).toBeNull();
    expect(
      groupGap(
        syntheticScores(1, {}).map((query) => ({ ...query, proximity: 2 })),
        100,
        1,
      ).bins,
    ).toHaveLength(1);
  });

  test("a change of δ is 0 for rescaled scores, and excludes 0 for a planted gap", () => {
    const before = syntheticScores(1, {});
    const doubled = before.map((query) => ({ ...query, score: 2 * query.score, proximity: 2 * query.proximity }));
    expect(deltaChange([before, doubled], 100, 1)).toEqual({ estimate: 0, low: 0, high: 0 });
    expect(deltaChange([before, syntheticScores(1, { shakier: 0.3 })], 100, 1).low).toBeGreaterThan(0.2);
  });
});
