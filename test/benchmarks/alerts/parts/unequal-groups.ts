// One group is selected less often than the other, by a known ratio. There are no labels, so only that ratio can alert.
import { heading, paragraph, percent, table, verdict } from "../markdown.js";
import { replay } from "../plumbline.js";
import type { Population } from "../populations.js";
import { predictionOf, type Rows, takeRows } from "../rows.js";
import { randomFor, range } from "../streams.js";
import { delayOf, share } from "../tally.js";
import { withOneFeature } from "./equal-groups.js";

const WINDOW_ROWS = 2000;
/** The favoured group's selection rate, and the other group's share of the rows. */
const BASE_RATES = [0.1, 0.3, 0.5];
const MINORITY_SHARES = [0.5, 0.3, 0.1];
const [RUNS, FAIR_SPELL, DEADLINE, HORIZON] = [20, 5, 3, 5];
/** The target names no share of runs; this is the one that the drift target uses. */
const LEAST_IN_TIME = 0.95;
const [NEAR_RATIOS, NEAR_RUNS, NEAR_WINDOWS] = [[0.8, 0.82, 0.85], 10, 40];

export async function unequalGroups(populations: Population[]) {
  const narrow = populations.map(withOneFeature);
  const firingsOf = async (runs: number, design, ratios: number[]) => {
    const firings = [];
    for (const run of range(runs)) {
      const { alerts } = await replay(biasedStream(narrow[run % narrow.length], design, ratios, run));
      firings.push(alerts.filter(({ kind }) => kind === "fairness").map(({ firedIn }) => firedIn));
    }
    return firings;
  };

  const rows = [];
  for (const baseRate of BASE_RATES) {
    for (const minority of MINORITY_SHARES) {
      const row = { "Base rate": percent(baseRate), "Disfavoured share": percent(minority) };
      for (const onset of [0, FAIR_SPELL]) {
        const ratios = range(onset + HORIZON).map((window) => (window < onset ? 1 : 0.7));
        const delays = (await firingsOf(RUNS, { baseRate, minority }, ratios)).map((fired) => delayOf(fired, onset));
        const inTime = delays.filter((delay) => delay <= DEADLINE).length;
        row[onset === 0 ? "From the start" : `After ${onset} fair windows`] =
          `${inTime} (${delays.filter(Number.isFinite).length}), ${verdict(inTime >= LEAST_IN_TIME * RUNS)}`;
      }
      rows.push(row);
    }
  }
  heading("A true impact ratio of 0.7, windows of 2,000");
  paragraph(`Runs out of ${RUNS} that alert within ${DEADLINE} windows (within ${HORIZON}). Met means 95% of runs.`);
  table(rows);

  const near = [];
  for (const ratio of NEAR_RATIOS) {
    const firings = await firingsOf(NEAR_RUNS, { baseRate: 0.3, minority: 0.5 }, Array(NEAR_WINDOWS).fill(ratio));
    near.push({
      "True ratio": String(ratio),
      Windows: NEAR_RUNS * NEAR_WINDOWS,
      Alerts: firings.flat().length,
      [`Runs of ${NEAR_WINDOWS} windows with an alert`]: percent(share(firings, (fired) => fired.length > 0)),
    });
  }
  paragraph("At and just inside the limit of 0.8, with a base rate of 30% and groups of equal size:");
  table(near);
}

/** Each event's group and decision are drawn first, and then a real row with that decision. */
function biasedStream(population: Population, { baseRate, minority }, ratios: number[], run: number) {
  const name = `${population.name}, base rate ${baseRate}, share ${minority}, ratios ${ratios}, run ${run}`;
  const random = randomFor(name);
  const byDecision: number[][] = [[], []];
  population.scores.forEach((score, row) => byDecision[predictionOf(score)].push(row));
  const draw = (length: number, ratio: number): Rows => {
    const groups = new Float64Array(length).map(() => Number(random.uniform() < minority));
    const indices = new Uint32Array(length).map((_, row) => {
      const pool = byDecision[Number(random.uniform() < baseRate * (groups[row] === 1 ? ratio : 1))];
      return pool[random.integer(pool.length)];
    });
    const attributes = [{ name: "group", levels: ["favoured", "disfavoured"], values: groups }];
    return { ...takeRows(population, indices), labels: null, attributes };
  };
  const windows = ratios.map((ratio) => draw(WINDOW_ROWS, ratio));
  return { dataSet: population.name, name, reference: draw(1000, ratios[0]), windows };
}
