import { attributionChange } from "./attribution/attribution-change.js";
import type { Check } from "./check.js";
import { decisionsChanged } from "./decisions/decisions-changed.js";
import { irrelevantFlips, perturbationFlips, protectedFlips } from "./flips/flip-checks.js";
import { recourseLedger } from "./ledger/recourse-ledger.js";
import { loggedScores } from "./logged-scores.js";
import { performance } from "./performance/performance.js";
import { plausibility } from "./plausibility/plausibility.js";
import { realisticRecourse } from "./realistic/realistic-recourse.js";
import { costOfRecourse } from "./recourse/cost-of-recourse.js";
import { robustness } from "./robustness/robustness.js";
import { ruleRetention } from "./rules/rule-retention.js";
import { shapFragility } from "./shap/shap-fragility.js";

/** The checks of an audit, in the order of policy.ts. Listing one here puts it through the shared tests. */
export const CHECKS: readonly Check[] = [
  loggedScores,
  decisionsChanged,
  performance,
  protectedFlips,
  irrelevantFlips,
  perturbationFlips,
  robustness,
  attributionChange,
  ruleRetention,
  recourseLedger,
  shapFragility,
  costOfRecourse,
  plausibility,
  realisticRecourse,
];
