// What happens in the demo, and when. The agent is told none of it.
import type { Scenario } from "./loan-simulator.js";

export const DEMO_MODEL = "loan";
export const EVENTS_PER_WINDOW = 1000;

/** Small samples, and none of the slowest check, keep the wait to a few seconds. A linear model's rules are cheap. */
export const DEMO_AUDIT = {
  rows: 60,
  ledger: { rows: 40 },
  rules: { count: 16 },
  examples: 2,
  checks: { "shap-fragility": "off" },
};

export interface Chapter {
  readonly windows: number;
  readonly scenario: Scenario;
  /** Printed as the chapter begins. */
  readonly telling: string;
  /** Whether version 2 is announced as the chapter begins. */
  readonly announcesUpdate?: true;
}

export const STORY: readonly Chapter[] = [
  {
    windows: 5,
    scenario: "ordinary",
    telling: "Ordinary loan applications arrive. The first 2,000 become the reference.",
  },
  { windows: 4, scenario: "income-drift", telling: "Applicants' incomes fall by 30%." },
  { windows: 5, scenario: "ordinary", telling: "Incomes recover." },
  {
    windows: 4,
    scenario: "unfair",
    telling: "Low credit scores now come mostly from women. No feature's distribution changes.",
  },
  { windows: 4, scenario: "ordinary", telling: "That is put right." },
  {
    windows: Infinity,
    scenario: "ordinary",
    telling: "Version 2 of the model is announced. It is about as accurate as version 1.",
    announcesUpdate: true,
  },
];
