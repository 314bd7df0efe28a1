// Real predictions and labels, with groups assigned by lot: every fairness alert is false.
import { count, heading, table, target } from "../markdown.js";
import { replay } from "../plumbline.js";
import type { Population } from "../populations.js";
import { shuffledStream, withEqualGroups } from "../streams.js";

const DESIGNS = {
  "50/50": { group: [0.5, 0.5] },
  "95/5": { group: [0.95, 0.05] },
  "99.5/0.5": { group: [0.995, 0.005] },
  "six groups, 60% to 1%": { group: [0.6, 0.2, 0.1, 0.06, 0.03, 0.01] },
  "two attributes and their intersection": { first: [0.65, 0.35], second: [0.8, 0.1, 0.07, 0.03] },
};
/** The longer run fills the longest pool of windows. */
const SHAPES = [
  { referenceRows: 1000, windowRows: 200, windows: 100 },
  { referenceRows: 1000, windowRows: 2000, windows: 15 },
];

/** The fairness monitor reads no feature, and one is quicker to replay than all. */
export const withOneFeature = (population: Population) => ({
  ...population,
  features: population.features.slice(0, 1),
});

export async function equalGroups(populations: Population[]) {
  const rows = [];
  const falseAlerts = [];
  for (const [design, attributes] of Object.entries(DESIGNS)) {
    const row = { Groups: design, Windows: 0, Alerts: 0 };
    for (const population of populations) {
      for (const shape of SHAPES) {
        const stream = withEqualGroups(shuffledStream(withOneFeature(population), shape, design), attributes);
        const alerts = (await replay(stream)).alerts.filter(({ kind }) => kind === "fairness");
        falseAlerts.push(...alerts.map(({ summary }) => ({ Stream: stream.name, Alert: summary })));
        row.Windows += shape.windows;
        row.Alerts += alerts.length;
      }
    }
    rows.push(row);
  }
  heading("Fairness with equal groups, windows of 200 and 2,000, with labels");
  table(rows);
  const windows = rows.reduce((total, row) => total + row.Windows, 0);
  const measured = `${falseAlerts.length} in ${count(windows)}`;
  target("at most 1 false alert in 1,000 windows", measured, falseAlerts.length <= windows / 1000);
  table(falseAlerts);
}
