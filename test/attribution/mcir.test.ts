import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { topOf } from "../../src/attribution/agreement.js";
import { mcir } from "../../src/attribution/index.js";
import { learnConditioning } from "../../src/attribution/mcir/conditioning.js";
import { copulaInformation } from "../../src/attribution/mcir/copula.js";
import { Random } from "../../src/stats/random.js";
import { column, evaluate, household, HOUSEHOLD, learn, normals, oracle, rowsOf, worstGap } from "./support.js";

/** The population moments of variables given as loadings on independent standard normals, the output last. */
function exact(loadings) {
  const dot = (a, b) => a.reduce((sum, value, i) => sum + value * (b[i] ?? 0), 0);
  const correlation = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  const constant = loadings.length;
  const moments = {
    shapes: Array.from({ length: constant + 1 }, () => ({ numeric: true, width: 2 })),
    rows: 1e6,
    products: (a, b) =>
      Float64Array.of(1e6 * (b === constant ? +(a === b) : correlation(loadings[a], loadings[b])), 0, 0, 0),
  };
  const features = loadings.slice(0, -1);
  const neighbours = features.map((own, index) =>
    features
      .map((other, feature) => ({ feature, correlation: Math.abs(correlation(own, other)), columns: [0, 0] }))
      .filter((neighbour) => neighbour.feature !== index && neighbour.correlation >= 0.3)
      .sort((a, b) => b.correlation - a.correlation),
  );
  const under = (conditioning) =>
    learnConditioning(moments, neighbours, { conditioning, size: 3, screeningCorrelation: 0.3 }).map((link, feature) =>
      copulaInformation(moments, feature, link.conditioning),
    );
  return { moments, under };
}

const scoreOf = ({ unique, joint }) => unique / (unique + joint);

describe("f2 = α·f1 + noise and Y = f1 + f3 + noise", () => {
  const sweep = (alpha) => exact([[1], [alpha, Math.sqrt(1 - alpha ** 2)], [0, 0, 1], [1, 0, 1, 0.5]]);
  const joint = Math.log(1.8) / 2;

  test.each([0, 0.5, 0.9, 0.99, 0.999])("α = %f has its closed form", (alpha) => {
    const unique = Math.log(1 + (1 - alpha ** 2) / 1.25) / 2;
    const expected = [unique, joint, unique / (unique + joint)];
    const figures = copulaInformation(sweep(alpha).moments, 0, [1]);
    expect(worstGap([figures.unique, figures.joint, scoreOf(figures)], expected)).toBeLessThan(1e-4);
    expect(copulaInformation(sweep(alpha).moments, 1, [0]).unique).toBeLessThan(1e-4);

    const random = new Random(1);
    const [f1, f3] = [normals(10_000, random), normals(10_000, random)];
    const f2 = f1.map((value) => alpha * value + Math.sqrt(1 - alpha ** 2) * random.normal());
    const y = f1.map((value, row) => value + f3[row] + 0.5 * random.normal());
    const [found] = mcir([f1, f2], y, { conditioning: "symmetric", screeningCorrelation: 0 });
    expect(worstGap([found.uniqueInformation, found.jointInformation, found.score], expected)).toBeLessThan(0.03);
  });

  test("under ordered conditioning the driver keeps its credit beside a near copy", () => {
    const found = sweep(0.999)
      .under("ordered")
      .map(({ unique }) => unique);
    expect(worstGap(found, [joint, 0, joint])).toBeLessThan(1e-4);
  });
});

describe("the household", () => {
  const [washer, heater, twin, water] = ["washer", "heater", "twin", "water"].map((name) => HOUSEHOLD.indexOf(name));
  // Y has variance 15, of which the three drivers explain 9, 4 and 1.
  const expected = [0, 0, 1, 0, 0, 9, 0, 4, 0].map((explained) => -Math.log(1 - explained / 15) / 2);

  test("batch and streamed figures are those of the three drivers", () => {
    const rows = household(10_000, 1);
    const batch = mcir(rows.features, rows.targets[0]);
    const streamed = evaluate(learn(household(10_000, 2)), rows).features.map((feature) => feature.mcir);
    for (const found of [batch, streamed]) {
      expect(
        worstGap(
          found.map((one) => one.uniqueInformation),
          expected,
        ),
      ).toBeLessThan(0.025);
    }
    expect(batch[heater].twins).toEqual([twin]);
    expect(streamed[heater].twins).toEqual([`x${twin}`]);
  });

  test("at 2,000 rows exactly the drivers pass the guard, in order, in 95 of 100 seeds", () => {
    let right = 0;
    for (let seed = 0; seed < 100; seed++) {
      const rows = household(2000, seed);
      const found = mcir(rows.features, rows.targets[0]).map((one) => one.uniqueInformation);
      const passing = topOf(found, found.filter((value) => value > 0).length);
      if (passing.map((feature) => (feature === twin ? heater : feature)).join() === [heater, water, washer].join())
        right++;
    }
    expect(right).toBeGreaterThanOrEqual(95);
  });

  test("the paper's symmetric conditioning erases the strongest driver", () => {
    // Sources: temp, occupancy, washer, then the own noise of heater, twin, water, tv and Y.
    const figures = exact([
      [1],
      [0, 1],
      [0, 0, 1],
      [-0.8, 0, 0, 0.6],
      [-0.8, 0, 0, 0.6, 0.05],
      [0, 0.6, 0, 0, 0, 0.8],
      [0, 0.8, 0, 0, 0, 0, 0.6],
      [-2.4, 1.2, 1, 1.8, 0, 1.6, 0, 1],
    ]).under("symmetric");
    expect(
      worstGap(
        [3, 5, 2].map((feature) => scoreOf(figures[feature])),
        [0.004, 0.403, 0.5],
      ),
    ).toBeLessThan(0.001);
    const { reference } = learn(household(5000, 1), { conditioning: "symmetric" });
    expect(reference.features[heater].mcir.score).toBeLessThan(0.02);
    expect(reference.features[water].mcir.score).toBeCloseTo(0.403, 1);
  });
});

test("symmetric conditioning on the diabetes table matches scikit-learn's regressions", () => {
  const { columns, y, symmetric } = oracle.diabetes;
  mcir(columns, y, { conditioning: "symmetric" }).forEach((found, feature) => {
    expect(found.conditioning).toEqual(symmetric[feature].conditioning);
    expect(found.jointInformation).toBeCloseTo(symmetric[feature].joint, 9);
    if (symmetric[feature].unique > 0.02) expect(found.uniqueInformation).toBeCloseTo(symmetric[feature].unique, 9);
  });
});

test("scores lie in [0, ½], survive monotone maps, and give a copy or a constant nothing", () => {
  const property = fc.property(fc.nat(), (seed) => {
    const { features, targets } = household(300, seed);
    const columns = [...features, features[2], column(300, () => 7)];
    const found = mcir(columns, targets[0]);
    const mapped = mcir(
      columns.map((values) => values.map(Math.exp)),
      targets[0].map((value) => -(value ** 3)),
    );
    found.forEach(({ score, estimate }, feature) => {
      expect(Math.abs(score - 0.25)).toBeLessThanOrEqual(0.25);
      expect(mapped[feature].estimate).toBeCloseTo(estimate, 9);
    });
    for (const { estimate, score } of found.slice(-2)) expect([estimate, score]).toEqual([0, 0]);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test.each([
  ["independent", 0],
  ["autocorrelated", 0.9],
])("at most 30 of 1,000 windows of %s noise publish a score", (_, memory) => {
  const random = new Random(2);
  const series = (length) => {
    let value = random.normal();
    return column(length, () => (value = memory * value + Math.sqrt(1 - memory ** 2) * random.normal()));
  };
  const draw = (length) => rowsOf([series(length), series(length), series(length)], series(length));
  const profile = learn(draw(5000));
  let publishing = 0;
  for (let window = 0; window < 1000; window++) {
    if (evaluate(profile, draw(500)).features.some((feature) => feature.mcir.score > 0)) publishing++;
  }
  expect(publishing).toBeLessThanOrEqual(30);
});

test("tied values share a rank, so a flag is not linked to a trend by arrival order", () => {
  const random = new Random(3);
  const [found] = mcir(
    [column(5000, () => +(random.uniform() < 0.1))],
    column(5000, (row) => row),
  );
  expect(found.estimate).toBeLessThan(0.001);
});
