// What adding up evidence across windows gains on a lasting shift of 0.1 standard deviations.
import { count, heading, paragraph, table } from "../markdown.js";
import { replay } from "../plumbline.js";
import { continuousFeatures, isNarrow, type Population } from "../populations.js";
import { shuffledStream, withShift } from "../streams.js";
import { delayOf, describeDelays } from "../tally.js";

const SIZE = 0.1;
const REFERENCE_ROWS = [2000, 10_000];
const HORIZON = 20;

export async function sequential(populations: Population[]) {
  const rows = [];
  for (const referenceRows of REFERENCE_ROWS) {
    const [on, off] = [[], []];
    for (const [place, population] of populations.filter(isNarrow).entries()) {
      const feature = continuousFeatures(population).at(-1);
      const size = place % 2 === 0 ? SIZE : -SIZE;
      const shape = { referenceRows, windowRows: 1000, windows: HORIZON };
      const unshifted = shuffledStream(population, shape, `${feature.name} by ${size} sd, sequential`);
      const stream = withShift(unshifted, population, feature, size, 0);
      on.push(await alertsOn(stream, feature.name, true));
      off.push(await alertsOn(stream, feature.name, false));
    }
    rows.push({ Reference: count(referenceRows), Sequential: "on", ...figures(on) });
    rows.push({ Reference: count(referenceRows), Sequential: "off", ...figures(off) });
  }
  heading("The sequential detector on a lasting 0.1 sd shift, windows of 1,000");
  paragraph(`Mean windows until an alert (runs that alert within ${HORIZON}; the others count as ${HORIZON + 1}).`);
  table(rows);
}

async function alertsOn(stream, feature: string, sequential: boolean) {
  const { alerts } = await replay(stream, { alerts: { drift: { sequential } } });
  return alerts.filter(({ subjects }) => subjects.includes(feature)).map(({ firedIn }) => firedIn);
}

const figures = (runs: number[][]) => ({
  Delay: describeDelays(
    runs.map((firings) => delayOf(firings, 0)),
    HORIZON,
  ),
  "Runs that alert more than once": runs.filter((firings) => firings.length > 1).length,
});
