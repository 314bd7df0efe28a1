import type { ReplayReport } from "../../../connectors/dashboard/report-data.js";
import type { Query } from "../route.js";
import { type Bodies, Refusal, type Source } from "./source.js";

const LEFT_OUT = "To stay small, the report leaves this out. Every figure is in the output of replay --json.";

function pageOf<Row extends { name: string }>(
  { rows, total }: { rows: readonly Row[]; total: number },
  { search = "", offset = "0", limit = "25" }: Query,
): { rows: Row[]; total: number } {
  const found = rows.filter(({ name }) => name.toLowerCase().includes(search.toLowerCase()));
  const shown = found.slice(Number(offset), Number(offset) + Number(limit));
  return { rows: shown, total: search === "" ? Math.min(total, rows.length) : found.length };
}

/** Answers the views' questions from what a replay's report holds. */
export function replaySource(report: ReplayReport): Source {
  const { overview, incidents, events, rejected } = report;
  const modelOf = (query: Query): ReplayReport["models"][number] | undefined =>
    report.models.find(({ timeline }) => timeline.model === query.model);
  const answers: { [View in keyof Bodies]?: (query: Query) => Bodies[View] | undefined } = {
    overview: () => overview,
    models: () => overview,
    status: () => ({ events, rejectedByReason: {}, lag: {} }),
    rejected: () => ({ rejected: rejected.map(({ line, ...rest }) => ({ ...rest, position: line })) }),
    incidents: ({ model }) => ({ format: 1, alerts: overview.alerts.filter((alert) => alert.model === model) }),
    incident: ({ id }) => incidents.find(({ alert }) => alert.id === id),
    timeline: (query) => modelOf(query)?.timeline,
    drift: (query) => {
      const drift = modelOf(query)?.drift;
      if (drift === undefined) return undefined;
      const all = pageOf(drift, { search: query.search, limit: "Infinity" }).rows;
      return { ...drift, ...pageOf(drift, query), totalDrifted: all.filter((row) => row.drifted.length > 0).length };
    },
    attributions: (query) => {
      const attributions = modelOf(query)?.attributions;
      return attributions && { ...attributions, ...pageOf(attributions, query) };
    },
    fairness: (query) =>
      modelOf(query)?.fairness.find((body) => (query.attribute ?? body.attribute) === body.attribute),
    column: (query) => {
      const model = modelOf(query);
      const column = model?.columns.find(({ name, output }) => name === query.name && String(output) === query.output);
      return model && column && { ...column, buckets: model.timeline.buckets };
    },
  };
  return {
    live: false,
    get: (view, query) => {
      const body = answers[view]?.(query);
      return body ? Promise.resolve(body) : Promise.reject(new Refusal(LEFT_OUT));
    },
  };
}
