import { finePercent } from "../../src/audit/wording.js";
import type { TrainFigure, TrainReport } from "../../src/training/report.js";
import { plain } from "../audit-worker/format-parts.js";
import { aligned, formatAuditReport } from "../audit-worker/format-report.js";

/** The report in plain words for a terminal, without a final newline. */
export function formatTrainReport({ summary, figures, warnings, notes, audit }: TrainReport): string {
  const paragraphs = [
    [summary],
    aligned(figures.map((figure) => [`  ${figure.title}`, figureText(figure)])),
    warnings.map((warning) => `Warning: ${warning}`),
    // The audit repeats what loading the model had to assume.
    notes.filter((note) => !audit?.notes?.includes(note)),
  ];
  const own = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.map(plain).join("\n"));
  return [...own, ...(audit ? [formatAuditReport(audit)] : [])].join("\n\n");
}

function figureText({ unit, before, value }: TrainFigure): string {
  const show = (figure: number | null): string => {
    if (figure === null) return "n/a";
    return unit === "share" ? finePercent(figure) : String(Number.isInteger(figure) ? figure : +figure.toPrecision(3));
  };
  return before === undefined ? show(value) : `${show(before)} -> ${show(value)}`;
}
