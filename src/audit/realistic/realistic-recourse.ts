import { accountOf, drawingNotes } from "../../counterfactuals/generative/account.js";
import { LEAST_ROWS } from "../../counterfactuals/generative/synthesiser.js";
import type { Check } from "../check.js";
import { examplesOf } from "../recourse/examples.js";
import { sampleRefused } from "../recourse/sample.js";
import { findingOf, skipped, tooFew } from "../remarks.js";
import { assessRealistic } from "./assess.js";
import { type StudiedRow, studyRows } from "./study.js";

/** Among rows that look like real ones, is it harder to be accepted by the candidate than by the baseline? */
export const realisticRecourse: Check = {
  name: "realistic-recourse",
  needs: ["labels"],
  async run(context, onProgress) {
    const { settings, generator, groups, table, order } = context;
    const { realistic } = settings;
    const method = generator?.fitted.method ?? realistic.method;
    if (method === undefined) return skipped("It runs with --generator FILE, or with --generator-method mcce.");
    if (order.length < LEAST_ROWS) {
      const { status, text } = tooFew(order.length, "rows", Math.max(LEAST_ROWS, settings.minRows));
      return { status, summary: text, metrics: {} };
    }
    const sampled = Math.max(realistic.rows, settings.minRows);
    const sample = sampleRefused({ ...context, settings: { ...settings, rows: sampled } });
    const studied = await studyRows(context, method, sample.all, onProgress);
    const studiedOf = (rows: readonly number[]): StudiedRow[] => rows.flatMap((row) => studied.get(row) ?? []);
    const finding = findingOf(context, (scope) => {
      const rows = scope.group ? sample.byGroup[groups.indexOf(scope.group)] : sample.overall;
      return assessRealistic(studiedOf(rows), scope, context);
    });

    const account = accountOf(method, realistic, generator !== undefined);
    const answers = [...studied.values()]
      .flatMap(({ baseline, candidate }) => [baseline, candidate])
      .filter((answer) => answer !== null && answer.sparsity > 0);
    const approximate = answers.filter((answer) => answer?.approximate).length;
    const summary = [finding.summary, ...drawingNotes(account, approximate, answers.length)].join(" ");
    return {
      ...finding,
      summary,
      // Whoever turns this check on wants its figures, and of a check that passes only the headline is printed.
      headline: finding.status === "pass" ? summary : finding.headline,
      metrics: { ...finding.metrics, candidates: account.candidates, approximateAnswers: approximate },
      examples: examplesOf(studiedOf(sample.overall), table, settings.examples),
    };
  },
};
