// Invented loan applicants for the demo. The models in ./models were trained on these very rows.
import { fileURLToPath } from "node:url";
import { type LoadedModels, loadOnnxModels } from "../../connectors/onnx/load-models.js";
import { BatchBuilder } from "../../src/events/batch-builder.js";
import { MissingValues } from "../../src/events/cell-text.js";
import { type Rows, stackRows } from "../../src/models/rows.js";
import type { FeatureSchema } from "../../src/profile/schema.js";
import { Random } from "../../src/stats/random.js";

/**
 * - `income-drift`: everyone's income is lower by the same share.
 * - `unfair`: the features are distributed as ever, but the weaker applications now come mostly from women.
 */
export type Scenario = "ordinary" | "income-drift" | "unfair";

export interface Applicant {
  readonly features: {
    readonly income: number;
    readonly savings: number;
    readonly debt_ratio: number;
    readonly credit_score: number;
    readonly years_employed: number;
    readonly loan_amount: number;
    readonly employment: string;
    readonly housing: string;
  };
  readonly attributes: { readonly sex: "F" | "M" };
  /** 1 when the loan would be repaid. */
  readonly label: 0 | 1;
}

export interface LoanDecision {
  /** The probability of repayment. */
  readonly score: number;
  /** 1 when the loan is approved. */
  readonly prediction: 0 | 1;
}

/** Version 2 was trained without `savings`: about as accurate, but it takes away the cheapest way to be approved. */
export const LOAN_MODELS = {
  "1": fileURLToPath(new URL("models/loan-v1.onnx", import.meta.url)),
  "2": fileURLToPath(new URL("models/loan-v2.onnx", import.meta.url)),
} as const;

const EMPLOYMENT = ["salaried", "part-time", "self-employed"];
const HOUSING = ["rent", "mortgage", "own"];

const DRIFTED_INCOME = 0.7;
/** How strongly credit score stands in for sex in the unfair scenario; set for an impact ratio near 0.6. */
const PROXY_STRENGTH = 0.93;

/** One seed gives one stream of applicants, however it is cut into calls. */
export class LoanSimulator {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  next(count: number, scenario: Scenario = "ordinary"): Applicant[] {
    return Array.from({ length: count }, () => drawApplicant(this.random, scenario));
  }
}

function drawApplicant(random: Random, scenario: Scenario): Applicant {
  // One hidden financial standing makes the features correlated.
  const standing = random.normal();
  const trait = (link: number): number => link * standing + Math.sqrt(1 - link ** 2) * random.normal();
  const [earning, credit, job, home] = [trait(0.6), trait(0.8), random.uniform(), trait(0.5)];
  const usualIncome = 52_000 * Math.exp(0.35 * earning);
  const windfall = random.uniform() < 0.012 ? 300_000 * random.uniform() : 0;
  const features = {
    income: roundTo(usualIncome * (scenario === "income-drift" ? DRIFTED_INCOME : 1), 100, 8000, 200_000),
    savings: roundTo(7500 * Math.exp(0.55 * trait(0.9)) + windfall, 50, 0, 250_000),
    debt_ratio: roundTo(32 - 11 * trait(0.5), 1, 0, 80) / 100,
    credit_score: roundTo(670 + 65 * credit, 1, 300, 850),
    years_employed: roundTo(6 * Math.exp(0.6 * trait(0.4)) - 1, 1, 0, 40),
    loan_amount: roundTo(0.3 * usualIncome * Math.exp(0.4 * random.normal()), 100, 1000, 80_000),
    employment: EMPLOYMENT[job < 0.68 ? 0 : job < 0.86 ? 1 : 2],
    housing: HOUSING[home < -0.2 ? 0 : home < 0.9 ? 1 : 2],
  };
  const logOdds =
    -0.9 +
    features.savings / 9000 +
    (features.income - 2 * features.loan_amount) / 45_000 -
    4 * (features.debt_ratio - 0.32) +
    (features.credit_score - 670) / 80 +
    (features.years_employed - 6) / 20 -
    (features.employment === "salaried" ? 0 : 0.4) +
    (features.housing === "own" ? 0.3 : 0);
  const isWoman = random.uniform() < sigmoid(scenario === "unfair" ? -PROXY_STRENGTH * credit : 0);
  return { features, attributes: { sex: isWoman ? "F" : "M" }, label: random.uniform() < sigmoid(logOdds) ? 1 : 0 };
}

function roundTo(value: number, step: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, Math.round(value / step) * step));
}

function sigmoid(value: number): number {
  return 1 / (1 + Math.exp(-value));
}

let versionOne: Promise<LoadedModels> | undefined;

/** Scores with version 1. The first call loads ONNX Runtime into this process and keeps the model open. */
export async function scoreApplicants(applicants: readonly Applicant[]): Promise<LoanDecision[]> {
  versionOne ??= openVersionOne();
  const { models, table } = await versionOne;
  const { labels, scores } = await models[0].predict(rowsOf(applicants, table.features));
  return applicants.map((_, row) => ({ score: scores[2 * row + 1], prediction: labels[row] === 1 ? 1 : 0 }));
}

/** On enough applicants to show it every category. */
function openVersionOne(): Promise<LoadedModels> {
  const builder = new BatchBuilder("loan", "1", "0", new MissingValues());
  for (const { features } of new LoanSimulator(0).next(200)) {
    const row = builder.addRow(builder.length, NaN, null);
    for (const [name, cell] of Object.entries(features)) builder.features.column(name).set(row, cell);
  }
  return loadOnnxModels([LOAN_MODELS[1]], builder.build());
}

function rowsOf(applicants: readonly Applicant[], schemas: readonly FeatureSchema[]): Rows {
  const rows = applicants.map(({ features }) =>
    Float64Array.from(schemas, (feature) => {
      const cell = features[feature.name as keyof Applicant["features"]];
      return feature.kind === "numeric" ? Number(cell) : feature.levels.indexOf(String(cell));
    }),
  );
  return stackRows(rows, schemas.length);
}
