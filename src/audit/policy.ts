// Which checks there are, and how much say each has in the verdict. The configuration imports this file: keep it light.
import { z } from "zod";

export const MODES = ["enforced", "advisory", "off"] as const;
export type Mode = (typeof MODES)[number];

interface CheckPolicy {
  readonly mode: Mode;
  /** Roughly its seconds of CPU in a default audit, which is its share of the progress bar. */
  readonly effort: number;
  /** What a reviewer can do when it fails. */
  readonly nextStep: string;
}

/** In the order they run: cheap checks first, so that they have their say even if the time runs out. */
export const CHECK_POLICIES = {
  "logged-scores": {
    mode: "enforced",
    effort: 0.2,
    nextStep: "Check that the baseline is the live file and that the columns are the ones it takes.",
  },
  "decisions-changed": {
    mode: "enforced",
    effort: 0.2,
    nextStep: "Look for a change in the training rows, the class weights or the threshold.",
  },
  performance: {
    mode: "enforced",
    effort: 0.2,
    nextStep: "Look for bad labels, or for a feature that is prepared differently in training.",
  },
  "protected-flips": {
    mode: "enforced",
    effort: 0.5,
    nextStep: "Retrain without the attribute, or find what ties it to the training labels.",
  },
  "irrelevant-flips": {
    mode: "enforced",
    effort: 0.5,
    nextStep: "Look for a leak of the label into those features, or drop them.",
  },
  "perturbation-flips": {
    mode: "enforced",
    effort: 0.5,
    nextStep: "Look for overfitting: regularise the model or give it more rows.",
  },
  robustness: {
    mode: "enforced",
    effort: 1,
    nextStep: "Regularise the model, or fine-tune it with plumbline train.",
  },
  "attribution-change": {
    mode: "enforced",
    effort: 2,
    nextStep: "Check how those features are prepared for training.",
  },
  "rule-retention": {
    mode: "enforced",
    effort: 2,
    nextStep: "Read the broken rules in the examples, and decide whether those changes were meant.",
  },
  "recourse-ledger": {
    mode: "enforced",
    effort: 6,
    nextStep: "Decide whether the advice already given will be honoured.",
  },
  "shap-fragility": {
    mode: "enforced",
    effort: 22,
    nextStep: "Do not quote the candidate's explanations until the cause is known.",
  },
  "cost-of-recourse": {
    mode: "enforced",
    effort: 8,
    nextStep: "See in the examples which changes no longer help.",
  },
  plausibility: {
    mode: "enforced",
    effort: 0.2,
    nextStep: "Look in the examples of cost-of-recourse for advice that nobody could follow.",
  },
  "realistic-recourse": {
    mode: "advisory",
    effort: 0.2,
    nextStep: "See in the examples which realistic changes no longer help.",
  },
} as const satisfies Record<string, CheckPolicy>;

export type CheckName = keyof typeof CHECK_POLICIES;
export const CHECK_NAMES = Object.keys(CHECK_POLICIES) as CheckName[];

export function isCheckName(name: string): name is CheckName {
  return Object.hasOwn(CHECK_POLICIES, name);
}

const modeSchema = z.enum(MODES);

export const modesSchema = z.strictObject(
  Object.fromEntries(CHECK_NAMES.map((name) => [name, modeSchema.default(CHECK_POLICIES[name].mode)])) as Record<
    CheckName,
    z.ZodDefault<typeof modeSchema>
  >,
);

/** A check that the policy does not know, such as a program's own, is enforced. */
export function modeOf(name: string, modes: Readonly<Record<CheckName, Mode>>): Mode {
  return isCheckName(name) ? modes[name] : "enforced";
}
