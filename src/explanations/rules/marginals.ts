// The distribution that precision is counted under: each feature on its own, frozen for the whole run.
import { columnOf, type Rows } from "../../models/rows.js";
import { keyOf, type Run, valueOf, type ValueSet } from "../../models/value-set.js";
import type { Condition } from "./rule.js";
import type { RuleSettings } from "./settings.js";

/** One feature's distinct values, each with a whole weight, so that sums of weights are exact. */
export class Marginal {
  /** `below[i]` is the weight of the first i values. */
  private readonly below: Float64Array;

  /** @param keys Ascending, with a missing cell last. */
  constructor(
    readonly keys: readonly number[],
    readonly weights: readonly number[],
  ) {
    this.below = new Float64Array(keys.length + 1);
    weights.forEach((weight, i) => (this.below[i + 1] = this.below[i] + weight));
  }

  weightOf(set: ValueSet): number {
    let total = 0;
    for (const run of set)
      total += this.below[this.countUpTo(run[1], true)] - this.below[this.countUpTo(run[0], false)];
    return total;
  }

  keysIn([low, high]: Run): readonly number[] {
    return this.keys.slice(this.countUpTo(low, false), this.countUpTo(high, true));
  }

  /** The value that has this share of the weight below it. */
  quantile(share: number): number {
    const weight = share * this.below[this.keys.length];
    return valueOf(this.keys[firstWhere(this.keys.length - 1, (i) => this.below[i + 1] > weight)]);
  }

  /** The distribution of the rows that meet a condition, or its own value when none does. */
  given({ values, own }: Condition): Marginal {
    const places = values.map(([low, high]) => [this.countUpTo(low, false), this.countUpTo(high, true)]);
    const cut = (list: readonly number[]): number[] =>
      new Array<number>().concat(...places.map(([start, end]) => list.slice(start, end)));
    const keys = cut(this.keys);
    return keys.length > 0 ? new Marginal(keys, cut(this.weights)) : new Marginal([keyOf(own)], [1]);
  }

  private countUpTo(key: number, isIncluded: boolean): number {
    const { keys } = this;
    return firstWhere(keys.length, (i) => (isIncluded ? keys[i] > key : keys[i] >= key));
  }
}

/** The first index below `end` from which the test holds, or `end`. */
function firstWhere(end: number, test: (index: number) => boolean): number {
  let [low, high] = [0, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function marginalsOf(rows: Rows, distribution: RuleSettings["distribution"]): Marginal[] {
  return Array.from({ length: rows.width }, (_, feature) => {
    const [keys, weights]: number[][] = [[], []];
    for (const key of columnOf(rows, feature).map(keyOf).sort()) {
      if (key !== keys.at(-1)) weights[keys.push(key) - 1] = 1;
      else if (distribution === "data") weights[keys.length - 1]++;
    }
    return new Marginal(keys, weights);
  });
}

/** Works something out once for each feature that is free, and once for each condition. */
export function perFeature<Result>(
  marginals: readonly Marginal[],
  work: (marginal: Marginal, feature: number) => Result,
): (conditions: readonly Condition[]) => Result[] {
  const known = new WeakMap<Condition | Marginal, Result>();
  return (conditions) => {
    const held = new Map(conditions.map((condition) => [condition.feature, condition]));
    return marginals.map((marginal, feature) => {
      const condition = held.get(feature);
      const result =
        known.get(condition ?? marginal) ?? work(condition ? marginal.given(condition) : marginal, feature);
      known.set(condition ?? marginal, result);
      return result;
    });
  };
}
