import { readdirSync, readFileSync } from "node:fs";

const FOLDER = new URL("../../../deploy/grafana/dashboards/", import.meta.url);
const RANGE_SECONDS = 900;

export const SHIPPED = readdirSync(FOLDER).map((name) => JSON.parse(readFileSync(new URL(name, FOLDER), "utf8")));

/**
 * Runs every query of the shipped dashboards as Grafana would, for each choice in the dashboard's drop-down that
 * `allowed` lets through, and gives the titles of the panels with a query that no choice fills.
 * A query whose series lack a label that its legend shows counts as empty.
 */
export async function emptyPanels(prometheus, allowed: (choice: string) => boolean = () => true) {
  const end = Math.floor(Date.now() / 1000);
  const range = { start: String(end - RANGE_SECONDS), end: String(end), step: "1" };
  const empty = new Set();
  for (const { templating, panels } of SHIPPED) {
    const [, metric, label] = /^label_values\((\w+), (\w+)\)$/.exec(templating.list[1].query);
    const choices = (await prometheus.api(`label/${label}/values`, { "match[]": metric })).filter(allowed);
    for (const { title, targets } of panels) {
      for (const { expr, instant, legendFormat } of targets) {
        const shown = legendFormat.match(/(?<={{)\w+/g) ?? [];
        let filled = false;
        for (const choice of choices) {
          const values = { [label]: choice, __range: `${RANGE_SECONDS}s`, __rate_interval: "20s" };
          const query = expr.replace(/\$(\w+)/g, (variable, name) => values[name] ?? variable);
          const { result } = await prometheus.api(instant ? "query" : "query_range", { query, ...range });
          filled = result.some((series) => shown.every((name) => name in series.metric));
          if (filled) break;
        }
        if (!filled) empty.add(title);
      }
    }
  }
  return [...empty];
}
