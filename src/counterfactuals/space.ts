// What may change, how far, and at what price. One space serves both versions of a model, so their costs compare.
import { InputError } from "../errors.js";
import type { Model } from "../models/model.js";
import { columnOf, type Row } from "../models/rows.js";
import type { Table } from "../models/table.js";
import { quantileOfSorted, sortedFinite } from "../stats/descriptive.js";
import { suggest } from "../suggest.js";

/** Features are named here, and given by index everywhere else. */
export interface Constraints {
  readonly immutable?: readonly string[];
  readonly increaseOnly?: readonly string[];
  readonly decreaseOnly?: readonly string[];
  readonly costs?: Readonly<Record<string, number>>;
  readonly ranges?: Readonly<Record<string, { readonly min?: number; readonly max?: number }>>;
}

export interface Dimension {
  readonly name: string;
  readonly kind: "real" | "integer" | "category";
  /** The values that a change may lead to. For a category these are indices, most frequent first. */
  readonly min: number;
  readonly max: number;
  /** The change that counts as one unit of cost: the spread of the rows' values. */
  readonly scale: number;
  readonly weight: number;
  readonly mayRise: boolean;
  readonly mayFall: boolean;
  /** Ascending values worth trying: dense where the rows are, and both ends of the range. */
  readonly landmarks: readonly number[];
}

export type Space = readonly Dimension[];

/** β of the paper: the weight of the L1 term, which makes changes sparse. */
export const SPARSITY = 0.9;
/** Rarer categories are kept where they stand but never advised. */
const MOST_CATEGORIES = 64;
const LANDMARKS = 24;

/** @throws InputError when a constraint names no feature, or one of the wrong kind. */
export function spaceOf(table: Table, models: readonly Model[], constraints: Constraints = {}): Space {
  const { immutable = [], increaseOnly = [], decreaseOnly = [] } = constraints;
  const costs = new Map(Object.entries(constraints.costs ?? {}));
  const ranges = new Map(Object.entries(constraints.ranges ?? {}));
  checkNames(table, { immutable, costs: [...costs.keys()] }, false);
  checkNames(table, { increaseOnly, decreaseOnly, ranges: [...ranges.keys()] }, true);

  return table.features.map((feature, index): Dimension => {
    const { name } = feature;
    const rules = {
      name,
      weight: costs.get(name) ?? 1,
      mayRise: !immutable.includes(name) && !decreaseOnly.includes(name),
      mayFall: !immutable.includes(name) && !increaseOnly.includes(name),
    };
    if (feature.kind === "categorical") {
      const landmarks = [...feature.levels.slice(0, MOST_CATEGORIES).keys()];
      return { ...rules, kind: "category", min: 0, max: landmarks.length - 1, scale: 1, landmarks };
    }
    const seen = [...new Set(sortedFinite(columnOf(table.rows, index)))];
    const [least, most] = [seen[0] ?? 0, seen.at(-1) ?? 0];
    const whole = seen.every(Number.isInteger) || models.some(({ uses }) => uses[index] === "integer");
    const range = ranges.get(name);
    const [low, high] = [range?.min ?? least, range?.max ?? most];
    const [min, max] = whole ? [Math.ceil(low), Math.floor(high)] : [low, high];
    const quantiles = Array.from({ length: LANDMARKS }, (_, i) => quantileOfSorted(seen, (i + 0.5) / LANDMARKS));
    const inside = quantiles.map((value) => (whole ? Math.round(value) : value)).filter((v) => v > min && v < max);
    const scale = most - least || Math.max(max - min, 0) || 1;
    return {
      ...rules,
      kind: whole ? "integer" : "real",
      min,
      max,
      scale,
      landmarks: [...new Set([min, ...inside, max])],
    };
  });
}

function checkNames(table: Table, lists: Record<string, readonly string[]>, numericOnly: boolean): void {
  const known = table.features.map(({ name }) => name);
  for (const [setting, names] of Object.entries(lists)) {
    for (const name of names) {
      const feature = table.features.find((candidate) => candidate.name === name);
      if (!feature) throw new InputError(`${setting} names "${name}", which is not a feature. ${suggest(name, known)}`);
      if (numericOnly && feature.kind !== "numeric") {
        throw new InputError(`${setting} names "${name}", which is categorical. Make it immutable, or give it a cost.`);
      }
    }
  }
}

/** R(w⊙δ) = ‖w⊙δ‖₂² + β‖w⊙δ‖₁ for one feature. Changing a category moves two one-hot columns by 1 each. */
export function costOfMove({ kind, scale, weight }: Dimension, from: number, to: number): number {
  if (from === to || Number.isNaN(from)) return 0;
  const size = kind === "category" ? weight : (weight * Math.abs(to - from)) / scale;
  return (kind === "category" ? 2 : 1) * size * (size + SPARSITY);
}

export function costOf(space: Space, origin: Row, row: Row): number {
  let cost = 0;
  for (let j = 0; j < space.length; j++) cost += costOfMove(space[j], origin[j], row[j]);
  return cost;
}

/** The permitted value closest to `wanted`. Staying put is always permitted, even outside the range. */
export function nearestPermitted(dimension: Dimension, from: number, wanted: number): number {
  const { kind, min, max, mayRise, mayFall } = dimension;
  if (Number.isNaN(from) || Number.isNaN(wanted) || min > max) return from;
  const value = Math.min(max, Math.max(min, kind === "real" ? wanted : Math.round(wanted) + 0));
  if (value > from ? !mayRise : !mayFall) return from;
  if (kind === "category") return value === wanted ? value : from;
  return Math.abs(wanted - from) < Math.abs(wanted - value) ? from : value;
}

/** Whether a feature may go from one value to a different one. Nothing moves to or from a missing cell. */
export function mayMove({ kind, min, max, mayRise, mayFall }: Dimension, from: number, to: number): boolean {
  const inRange = to >= min && to <= max && (kind === "real" || Number.isInteger(to));
  return inRange && ((to > from && mayRise) || (to < from && mayFall));
}

/** Whether `row` keeps every constraint. */
export function isPermitted(space: Space, origin: Row, row: Row): boolean {
  const stays = (j: number): boolean => row[j] === origin[j] || Object.is(row[j], origin[j]);
  return (
    row.length === space.length && space.every((dimension, j) => stays(j) || mayMove(dimension, origin[j], row[j]))
  );
}

/** The same space with each feature's cost multiplied by its factor. */
export function repriced(space: Space, factors: readonly number[]): Space {
  return space.map((dimension, j) => ({ ...dimension, weight: dimension.weight * factors[j] }));
}
