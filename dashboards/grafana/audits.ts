import type { Board } from "./board.js";
import { bars, list, timeline } from "./panels.js";

const VERDICTS: [string, string][] = [
  ["pass", "green"],
  ["warn", "orange"],
  ["inconclusive", "purple"],
  ["fail", "red"],
];
const NONE = "No audit has finished";

const latest = (metric: string, labels: string, filter = ""): string =>
  `max by (model, version, ${labels}) (plumbline_audit_${metric}{model=~"$model"${filter && `, ${filter}`}})`;

const bothVersions = (check: string, figure: string): Record<string, string> => ({
  "{{model}}, live": latest("check_figure", "check", `check="${check}", figure="baseline${figure}"`),
  "{{model}}, version {{version}}": latest("check_figure", "check", `check="${check}", figure="candidate${figure}"`),
});

const verdictNumbers = VERDICTS.map(
  ([verdict], place) => `${place} * plumbline_audit_verdict{model=~"$model", verdict="${verdict}"}`,
);

export const audits: Board = {
  uid: "plumbline-audits",
  title: "audits",
  choice: { label: "model", metric: "plumbline_audit_verdict", several: true },
  panels: [
    list(
      {
        title: "Latest verdicts",
        description: "The worst status of any check. The agent's own dashboard has the whole report.",
        queries: { verdict: latest("verdict", "verdict") },
        empty: NONE,
      },
      ["model", "version", "verdict"],
    ),
    list(
      {
        title: "Checks",
        description: "Of each model's latest audit.",
        queries: { status: latest("check_status", "check, status") },
        empty: NONE,
      },
      ["model", "version", "check", "status"],
    ),
    bars({
      title: "Share accepted",
      description: "Of the same recent rows, under the live version and the new one.",
      queries: bothVersions("decisions-changed", "Accepted"),
      unit: "percentunit",
      empty: NONE,
    }),
    bars({
      title: "Cost of recourse",
      description: "How much a refused person must change to be accepted, on average, under each version.",
      queries: bothVersions("cost-of-recourse", "Cost"),
      empty: NONE,
    }),
    timeline(
      {
        title: "Verdicts over time",
        description: "A version is shown for as long as its audit is the model's latest.",
        queries: { "{{model}} {{version}}": `max by (model, version) (${verdictNumbers.join(" or ")})` },
        empty: NONE,
      },
      VERDICTS,
    ),
    list(
      {
        title: "Every figure",
        description: "Those ending in Low and High bound an interval.",
        queries: { figure: latest("check_figure", "check, figure") },
        empty: NONE,
      },
      ["model", "version", "check", "figure", "Value"],
    ),
  ],
};
