// Finds the best split of one node of a CART tree.

export const LEAST_LEAF = 5;

export interface Predictor {
  /** Its place in the rows that are routed. */
  readonly feature: number;
  /** A category is split as one value against the rest, and a number at a threshold. */
  readonly isCategory: boolean;
  /** One per training row. A missing cell is −Infinity. */
  readonly values: Float64Array;
  /** The training rows in ascending order of their values. */
  readonly order: Uint32Array;
}

/**
 * Row i adds amounts[i] to the total of slots[i]. One slot and the rows' values make the criterion squared error;
 * a slot per class and amounts of 1 make it Gini's. A row with a negative slot is left out.
 */
export interface Target {
  readonly slots: Int32Array;
  readonly amounts: Float64Array;
}

export interface Split {
  readonly predictor: number;
  readonly cut: number;
  readonly gain: number;
}

/** Less than this is rounding. */
const LEAST_GAIN = 1e-9;

/** Both criteria come down to making Σ total² / rows, summed over the two sides, as large as it can be. */
export class Splitter {
  private readonly totals: Float64Array;
  private readonly leftTotals: Float64Array;

  constructor(private readonly target: Target) {
    this.totals = new Float64Array(1 + target.slots.reduce((a, b) => Math.max(a, b), 0));
    this.leftTotals = this.totals.slice();
  }

  best(predictors: readonly Predictor[], orders: readonly Uint32Array[], start: number, end: number): Split | null {
    if (predictors.length === 0) return null;
    const { totals, leftTotals } = this;
    const { slots, amounts } = this.target;
    const count = end - start;
    totals.fill(0);
    for (let i = start; i < end; i++) totals[slots[orders[0][i]]] += amounts[orders[0][i]];
    const squares = totals.reduce((total, value) => total + value * value, 0);
    let best: Split | null = null;

    for (let predictor = 0; predictor < predictors.length; predictor++) {
      const { values, isCategory } = predictors[predictor];
      const order = orders[predictor];
      if (values[order[start]] === values[order[end - 1]]) continue;
      let [left, leftSquares, rightSquares] = [0, 0, squares];
      leftTotals.fill(0);
      for (let i = start; i < end; i++) {
        const row = order[i];
        const slot = slots[row];
        const amount = amounts[row];
        leftSquares += amount * (2 * leftTotals[slot] + amount);
        rightSquares -= amount * (2 * (totals[slot] - leftTotals[slot]) - amount);
        leftTotals[slot] += amount;
        left++;
        const next = i + 1 < end ? values[order[i + 1]] : Infinity;
        if (next === values[row]) continue;
        if (left >= LEAST_LEAF && count - left >= LEAST_LEAF) {
          const gain = leftSquares / left + rightSquares / (count - left) - squares / count;
          if (gain > (best?.gain ?? 0) + LEAST_GAIN) {
            const halfway = (values[row] + next) / 2;
            best = { predictor, gain, cut: isCategory || halfway === next ? values[row] : halfway };
          }
        }
        if (isCategory) {
          [left, leftSquares, rightSquares] = [0, 0, squares];
          leftTotals.fill(0);
        }
      }
    }
    return best;
  }
}
