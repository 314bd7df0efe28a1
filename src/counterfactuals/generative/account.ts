import type { DrawingMethod, PoolSettings } from "./settings.js";

/** How the candidates of a report came about. */
export interface DrawingAccount {
  readonly method: DrawingMethod;
  /** False when it was fitted on the spot. */
  readonly fromFile: boolean;
  /** K: rows drawn for each row by the trees and with approximate conditioning, and otherwise in the shared pool. */
  readonly candidates: number;
  readonly conditioning: PoolSettings["conditioning"];
}

export function accountOf(method: DrawingMethod, settings: PoolSettings, fromFile: boolean): DrawingAccount {
  const conditioning = method === "mcce" ? "exact" : settings.conditioning;
  const candidates = conditioning === "approximate" ? settings.conditionedDraws : settings.candidates;
  return { method, fromFile, candidates, conditioning };
}

/** Where a report's candidates came from. @param approximate Of the `found` answers, those that rest on overwriting. */
export function drawingNotes(account: DrawingAccount, approximate: number, found: number): string[] {
  const { method, fromFile, candidates, conditioning } = account;
  if (method === "mcce") return [`Trees (mcce) drew ${candidates} candidates for each row.`];
  const drew = conditioning === "approximate" ? "candidates for each row" : "candidates, which all rows share";
  const notes = [
    fromFile
      ? `The ${method} generator drew ${candidates} ${drew}.`
      : `A small ${method} generator was trained on the spot and drew ${candidates} ${drew}. ` +
        `For more realistic rows, run plumbline train --method ${method} and give its file to --generator.`,
  ];
  if (approximate > 0) {
    notes.push(
      `${approximate} of ${found} counterfactuals rest on approximate conditioning: ` +
        "the row's immutable values were written over the drawn ones.",
    );
  }
  return notes;
}
