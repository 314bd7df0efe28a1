import { Random } from "../../src/stats/random.js";

const START_MS = Date.UTC(2026, 0, 5);
const LEVELS = [3, 6, 12, 40];

/** Seeded events of 16 correlated numeric and 4 categorical features, or `times` as many, 100 to a second of event time. */
export function* benchmarkEvents(count, times = 1) {
  const allLevels = Array.from({ length: times }, () => LEVELS).flat();
  const random = new Random(1);
  for (let index = 0; index < count; index++) {
    const features = {};
    const common = random.normal();
    let logOdds = 0;
    for (let k = 0; k < 16 * times; k++) {
      const z = 0.5 * common + random.normal();
      logOdds += z / (k + 2);
      features[`number_${k}`] =
        k % 4 === 3 ? Math.round(40 + 10 * z) : Number((k % 2 ? 100 * Math.exp(z) : z).toFixed(4));
    }
    allLevels.forEach(
      (levels, k) => (features[`category_${k}`] = `level-${Math.floor(levels * random.uniform() ** 2)}`),
    );
    const score = Number((1 / (1 + Math.exp(-logOdds))).toFixed(6));
    const time = new Date(START_MS + 10 * index).toISOString();
    const attributes = { sex: "FM"[random.integer(2)] };
    yield JSON.stringify({
      id: `r-${index}`,
      model: "bench",
      version: "1",
      time,
      features,
      score,
      prediction: Number(score >= 0.5),
      attributes,
    });
  }
}
