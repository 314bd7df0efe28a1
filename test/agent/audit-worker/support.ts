import { LOAN_MODELS, LoanSimulator } from "../../../agent/demo/loan-simulator.js";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { auditSettingsSchema } from "../../../src/audit/settings.js";
import { batchOf } from "../../models/support.js";

/** The `checks` setting that turns off all but these. */
export const onlyChecks = (...names) =>
  Object.fromEntries(CHECK_NAMES.map((name) => [name, names.includes(name) ? "enforced" : "off"]));

export const recourseOf = ({ checks }) => checks.find(({ name }) => name === "cost-of-recourse");

/** An audit of the cost of recourse in the demo's version 2 against its version 1. */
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
    settings: auditSettingsSchema.parse({
      device: "cpu",
      rows: 30,
      steps: 10,
      checks: onlyChecks("cost-of-recourse"),
      ...settings,
    }),
  };
}

/** It would take many minutes. */
export const endlessJob = (settings) => loanJob({ rows: 300, steps: 10_000, maxEvaluations: 1e9, ...settings });
