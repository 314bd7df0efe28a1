// What `explain` gives: plain data, as it is printed with --json. docs/explain.md describes each field.
import type { Cell } from "../../events/column.js";
import type { StatedRule } from "../../explanations/rules/report.js";
import type { Diversity } from "../diversity.js";
import type { Method } from "../explain-settings.js";
import type { DrawingAccount } from "../generative/account.js";
import type { PsceSummary, Safety } from "../psce/report.js";

export type Cells = Readonly<Record<string, Cell>>;
export type ByFeature = Readonly<Record<string, number>>;

export interface Decided {
  /** The class, as a number when it is one. Null for a row that cannot be scored. */
  readonly prediction: string | number | null;
  /** A regression's output, the positive class's score of two, or the predicted class's of more. */
  readonly score: number | null;
}

export interface ExplainedCounterfactual extends Decided {
  /** The whole changed row. */
  readonly features: Cells;
  readonly changed: readonly string[];
  /** At the configured costs, whatever prices the search was steered with. */
  readonly cost: number;
  readonly gower: number;
  /** With mcce, tvae and diffusion: the row before needless changes were undone. */
  readonly drawn?: Cells;
  /** With those: approximate when the immutable values were written over the drawn ones. */
  readonly conditioning?: "exact" | "approximate";
  /** With those: Gower's distance to the closest real row. */
  readonly gowerToData?: number;
  /** With psce. */
  readonly safety?: Safety;
  /** With attributions. */
  readonly agreement?: { readonly cosine: number | null; readonly rank: number };
}

export interface ExplainedShap {
  /** The class whose log-odds are explained. Null for a regression, whose output is. */
  readonly class: string | number | null;
  /** They sum to `output − expected`. */
  readonly values: ByFeature;
  readonly output: number;
  readonly expected: number;
  readonly exact: boolean;
}

export interface Explanation extends Decided {
  /** Its place among the file's data rows, from 0. */
  readonly row: number;
  readonly features: Cells;
  /** Empty when none was found. Absent with the methods shap and rule. */
  readonly counterfactuals?: readonly ExplainedCounterfactual[];
  readonly diversity?: Diversity;
  /** With several counterfactuals: the features that they lean on, most first. */
  readonly ranking?: readonly string[];
  readonly shap?: ExplainedShap;
  readonly rule?: StatedRule;
  /** Why the row was not explained. */
  readonly note?: string;
}

export interface Findings {
  readonly explanations: readonly Explanation[];
  /**
   * For each feature, the mean size of its move in the rows' first counterfactuals, its mean absolute SHAP value, or the
   * share of the rules that it is in.
   */
  readonly importance: ByFeature;
  /** With attributions: the cosine of their mean and `importance`. */
  readonly agreement?: number | null;
  /** With rules of the statistical tier: why the model could not be counted. */
  readonly sampledBecause?: string;
  readonly psce?: PsceSummary;
  /** With mcce, tvae and diffusion: where the candidates came from. */
  readonly generator?: DrawingAccount & { readonly notes: readonly string[] };
}

export interface ExplainReport extends Findings {
  readonly format: 1;
  readonly method: Method;
  readonly device: string;
  readonly runtime: string;
}
