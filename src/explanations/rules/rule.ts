// Probabilistic abductive explanations, after Izza, Huang, Ignatiev, Narodytska, Cooper and Marques-Silva, "On Computing
// Probabilistic Abductive Explanations". A rule's precision is the chance of its class when its conditions hold and every
// feature is otherwise drawn on its own.
import type { Row } from "../../models/rows.js";
import { contains, only, type ValueSet } from "../../models/value-set.js";

export interface Condition {
  readonly feature: number;
  readonly values: ValueSet;
  /** The explained row's value. It stands for the condition when no recent row meets that. */
  readonly own: number;
}

/** `exact` is counted, `bounded` lies between two counts, and `statistical` is sampled. */
export type Tier = "exact" | "bounded" | "statistical";

/** When sampled, `low` and `high` are each a one-sided 99% bound. */
export interface Precision {
  readonly estimate: number;
  readonly low: number;
  readonly high: number;
}

/** `smallest` is among the conditions that the search began with: for a tree, those on the row's path. */
export type Minimality = "local" | "subset" | "smallest";

export interface Rule {
  readonly conditions: readonly Condition[];
  readonly precision: Precision;
  /** No values of the other features, seen or not, give another class. */
  readonly isCertain: boolean;
  /** Null for a sampled rule, of which nothing of the kind is proven. */
  readonly minimal: Minimality | null;
}

/** Whether a rule of these conditions is precise enough. */
export type Holds = (conditions: readonly Condition[]) => boolean | Promise<boolean>;

/** Counts with a model's structure, for one class. */
export interface Counter {
  /** Conditions that the row meets and that settle its class, in the order in which to try dropping them. */
  start(row: Row, asRanges: boolean): Condition[];
  /** A logical test, which no float sum or unobserved value can fool. */
  isCertain(conditions: readonly Condition[]): boolean;
  /** @param against The count may stay coarse once it shows on which side of this the precision is. */
  precisionOf(conditions: readonly Condition[], against?: number): Precision;
}

export const exactly = (value: number): Precision => ({ estimate: value, low: value, high: value });

export function pinned(row: Row, feature: number): Condition {
  return { feature, values: only(row[feature]), own: row[feature] };
}

export function meets(row: Row, conditions: readonly Condition[]): boolean {
  return conditions.every(({ feature, values }) => contains(values, row[feature]));
}

export function without(conditions: readonly Condition[], dropped: Condition): Condition[] {
  return conditions.filter((condition) => condition !== dropped);
}

export function ascendingBy<Item>(items: readonly Item[], keyOf: (item: Item) => number): Item[] {
  const keys = items.map(keyOf);
  return [...items.keys()].sort((a, b) => keys[a] - keys[b] || a - b).map((i) => items[i]);
}
