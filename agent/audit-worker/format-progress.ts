import { CHECK_NAMES, CHECK_POLICIES } from "../../src/audit/policy.js";

const EFFORTS = new Map<string, number>([
  ["load models", 1],
  ["score rows", 0.5],
  ...CHECK_NAMES.map((name) => [name, CHECK_POLICIES[name].effort] as const),
]);

/** The share of a whole audit that is done when `fraction` of this step is. */
export function overallProgress(step: string, fraction: number): number {
  let [done, total] = [0, 0];
  for (const [name, effort] of EFFORTS) {
    if (name === step) done = total + fraction * effort;
    total += effort;
  }
  return done / total;
}
