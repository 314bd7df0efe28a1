// What the methods of `explain` share: their input, and the way from rows and classes to a report's values.
import type { DecisionRule } from "../../models/decider.js";
import type { Model } from "../../models/model.js";
import type { Row, Rows } from "../../models/rows.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { finiteOrNull, mean } from "../../stats/descriptive.js";
import type { ExplainSettings } from "../explain-settings.js";
import type { BoundGenerator } from "../generative/binding.js";
import type { Outcome } from "../outcomes.js";
import type { Supplied } from "../psce/samplers/choose.js";
import type { Space } from "../space.js";
import type { ByFeature, Cells, Decided } from "./report.js";

export interface ExplainTask {
  readonly model: Model;
  readonly rule: DecisionRule;
  readonly space: Space;
  readonly features: readonly FeatureSchema[];
  readonly reference: Rows;
  /** For psce. */
  readonly supplied?: Supplied;
  readonly rows: readonly { readonly number: number; readonly origin: Row }[];
  readonly cellsOf: (row: Row) => Cells;
  readonly settings: ExplainSettings;
  /** From the file that the settings name. */
  readonly generator?: BoundGenerator;
  readonly search: { readonly seed: number; readonly steps: number; readonly maxEvaluations: number };
  readonly onProgress?: (step: string, fraction: number) => void;
}

/** A row that the model can score, with the class it gets. */
export interface Subject {
  readonly origin: Row;
  readonly label: string;
}

/** Runs `work` once for the subjects of each key, and gives the results by row. */
export async function inGroups<Result>(
  subjects: readonly Subject[],
  keyOf: (subject: Subject) => string,
  onProgress: (fraction: number) => void,
  work: (key: string, origins: Row[], onProgress: (fraction: number) => void) => Promise<Result[]>,
): Promise<Map<Row, Result>> {
  const results = new Map<Row, Result>();
  for (const key of new Set(subjects.map(keyOf))) {
    const origins = subjects.filter((subject) => keyOf(subject) === key).map(({ origin }) => origin);
    const show = (fraction: number): void => onProgress((results.size + fraction * origins.length) / subjects.length);
    show(0);
    (await work(key, origins, show)).forEach((result, i) => results.set(origins[i], result));
  }
  return results;
}

/** "007" stays text, since as a number it would be another class. */
export function classValue(label: string): string | number {
  return label !== "" && String(Number(label)) === label.replace(/\.0+$/, "") && Number.isFinite(Number(label))
    ? Number(label)
    : label;
}

export function decided(model: Model, { label, score }: Outcome): Decided {
  return {
    prediction: label === null ? null : classValue(label),
    score: model.gives.has("scores") ? finiteOrNull(score) : null,
  };
}

export function byFeature(space: Space, values: ArrayLike<number>): ByFeature {
  return Object.fromEntries(space.map(({ name }, j) => [name, values[j]]));
}

/** Zeros when there are no vectors. */
export function meanVector(space: Space, vectors: readonly (readonly number[])[]): number[] {
  return space.map((_, j) => (vectors.length === 0 ? 0 : mean(vectors.map((vector) => vector[j]))));
}
