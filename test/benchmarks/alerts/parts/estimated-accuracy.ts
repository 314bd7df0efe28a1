// Rows are reweighted by their features alone, so the chance of a label given the features stays as it was.
import { countBelow, mean } from "../../../../src/stats/descriptive.js";
import { count, heading, paragraph, percent, table, verdict } from "../markdown.js";
import { peerAccuracies } from "../peers.js";
import { replay } from "../plumbline.js";
import type { Population } from "../populations.js";
import { predictionOf, type Rows, takeRows } from "../rows.js";
import { randomFor, range, weightedDraw } from "../streams.js";
import { groupsOf, share } from "../tally.js";

const REFERENCE_ROWS = [2000, 10_000];
const [DRAWS, WINDOWS, WINDOW_ROWS] = [2, 16, 1000];
/** The log of the weight at the top of the ranking over that at the bottom. */
const TILTS = [2, -2, 4, -4];
const MOST_ERROR_RATIO = 1.1;

export async function estimatedAccuracy(populations: Population[]) {
  const windows = [];
  for (const population of populations)
    for (const referenceRows of REFERENCE_ROWS)
      for (const draw of range(DRAWS)) windows.push(...(await measure(population, referenceRows, draw)));

  heading("Estimated accuracy under covariate shift, windows of 1,000");
  paragraph("Mean absolute error in points of accuracy, against the accuracy that the withheld labels give.");
  const groups = [
    ...groupsOf(windows, (window) => window.dataSet),
    ...groupsOf(windows, (window) => `reference of ${count(window.referenceRows)}`),
    ...groupsOf(windows, (window) => `tilted by ${window.tiltedBy}`),
    ["all", windows] as const,
  ];
  table(groups.map(([name, group]) => ({ Runs: name, ...figures(group) })));
}

async function measure(population: Population, referenceRows: number, draw: number) {
  const name = `${population.name}, reference ${referenceRows}, covariate shift ${draw}`;
  const random = randomFor(name);
  const numeric = population.features.filter(({ levels }) => levels === null);
  const confidence = population.scores.map((score) => Math.abs(score - 0.5));
  const shifts = range(WINDOWS).map((window) => {
    const byFeature = window < WINDOWS / 2;
    const values = byFeature ? numeric[random.integer(numeric.length)].values : confidence;
    const next = weightedDraw(tiltedWeights(values, TILTS[window % TILTS.length]), random);
    const rows = takeRows(population, new Uint32Array(WINDOW_ROWS).map(next));
    return { tiltedBy: byFeature ? "a feature" : "the model's confidence", rows };
  });
  const reference = takeRows(
    population,
    new Uint32Array(referenceRows).map(() => random.integer(confidence.length)),
  );
  const windows = shifts.map(({ rows }) => ({ ...rows, labels: null }));
  const stream = { dataSet: population.name, name, reference, windows };
  const { reports } = await replay(stream);
  const theirs = await peerAccuracies(stream);
  return shifts.map(({ tiltedBy, rows }, window) => ({
    dataSet: population.name,
    referenceRows,
    tiltedBy,
    truth: accuracyOf(rows),
    unchanged: accuracyOf(reference),
    ours: reports[window].performance.estimated.accuracy,
    band: reports[window].performance.estimated.accuracyInterval,
    theirs: theirs[window],
  }));
}

/** By rank, so that a long tail cannot take all the weight. */
function tiltedWeights(values: Float64Array, tilt: number) {
  const sorted = values.toSorted();
  return values.map((value) => Math.exp((tilt * countBelow(sorted, value)) / values.length));
}

const accuracyOf = ({ scores, labels }: Rows) =>
  mean(scores.map((score, row) => Number(predictionOf(score) === labels[row])));

function figures(windows) {
  const errorOf = (estimate: string) => 100 * mean(windows.map((window) => Math.abs(window[estimate] - window.truth)));
  const ratio = errorOf("ours") / errorOf("theirs");
  return {
    Windows: windows.length,
    "Reference's accuracy": errorOf("unchanged").toFixed(2),
    Plumbline: errorOf("ours").toFixed(2),
    NannyML: errorOf("theirs").toFixed(2),
    "Ratio (at most 1.1)": `${ratio.toFixed(2)}, ${verdict(ratio <= MOST_ERROR_RATIO)}`,
    "95% band covers": percent(share(windows, ({ truth, band }) => band[0] <= truth && truth <= band[1])),
  };
}
