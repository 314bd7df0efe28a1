import { LOAN_MODELS, LoanSimulator } from "../../../agent/demo/loan-simulator.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { batchOf } from "../../models/support.js";

/** An audit of the demo's version 2 against its version 1. */
export function loanJob(settings = {}, rowCount = 600) {
  const records = new LoanSimulator(5)
    .next(rowCount)
    .map(({ features, attributes }) => ({ ...features, ...attributes }));
  return {
    baseline: LOAN_MODELS[1],
    candidate: LOAN_MODELS[2],
    rows: batchOf(records, { attributes: ["sex"] }),
    kinds: new Map(),
    protected: ["sex"],
    settings: auditSettingsSchema.parse({ device: "cpu", rows: 30, steps: 10, ...settings }),
  };
}

/** It would take many minutes. */
export const endlessJob = (settings) => loanJob({ rows: 300, steps: 10_000, maxEvaluations: 1e9, ...settings });
