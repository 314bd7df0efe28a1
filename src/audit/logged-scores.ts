// Before the files are trusted: do they give what production logged for the same rows?
import { cellAt } from "../events/column.js";
import { LABEL, PREDICTION } from "../events/column-batch.js";
import { loggedScoresOf } from "../models/logged/scores.js";
import type { Predictions } from "../models/model.js";
import type { Check } from "./check.js";
import { judgePredictions } from "./logged/judge-predictions.js";
import { judgeScores } from "./logged/judge-scores.js";
import { type Part, rowsAt } from "./logged/part.js";

const MOST_ROWS = 5000;

export const loggedScores: Check = {
  name: "logged-scores",
  needs: ["labels"],
  async run(context, onProgress) {
    const { outputs, order, baseline, candidate, deadline } = context;
    const isLogged = (row: number): boolean =>
      [...outputs].some(([key, column]) => key !== LABEL && cellAt(column, row) !== null);
    const chosen = order.filter(isLogged).slice(0, MOST_ROWS);
    const models = [baseline.decider.model, candidate.decider.model];
    const logged = models[0].gives.has("scores") ? loggedScoresOf(outputs, chosen, models[0].scale === "value") : [];
    const column = outputs.get(PREDICTION);
    const names = chosen.map((row) => (column ? (cellAt(column, row)?.toString() ?? null) : null));
    const areValues = models[0].scale === "value" && new Set(names.filter((name) => name !== null)).size > 2;
    const hasPredictions = !areValues && names.some((name) => name !== null);
    if (logged.length === 0 && !hasPredictions) {
      const summary = "The rows have no logged score or prediction to check the files against.";
      return { status: "skipped", summary, metrics: {} };
    }

    const given: Predictions[] = [];
    for (const model of models) {
      deadline.check();
      given.push(await model.predict(rowsAt(context, chosen)));
      onProgress(given.length / models.length);
    }
    const scores = logged.length > 0 ? judgeScores(context, chosen, logged, given) : null;
    const parts: Part[] = scores ? [scores] : [];
    if (hasPredictions && scores?.status !== "inconclusive") {
      // Where a file gave the logged score, another version cannot be why the prediction differs.
      const compared = names.map((name, i) => (scores === null || scores.agrees[i] ? name : null));
      if (compared.some((name) => name !== null))
        parts.push(judgePredictions(context, chosen, compared, given, scores !== null));
    }
    const worst = (["inconclusive", "warn"] as const)
      .flatMap((status) => parts.filter((part) => part.status === status))
      .at(0);
    return {
      status: worst?.status ?? "pass",
      ...(worst && { headline: worst.summary }),
      summary: parts.map(({ summary }) => summary).join(" "),
      metrics: Object.fromEntries(parts.flatMap(({ metrics }) => Object.entries(metrics))),
    };
  },
};
