// One search's place, and its steps within what the features may do.
import { type Freedom, isMissing } from "./freedoms.js";

const RATE = 0.25;
const COST_WEIGHT = 0.001;

/**
 * A category's columns move as numbers in `relaxed`, while `point` holds the category that leads there. So the model
 * only ever sees rows that could exist, and a search that matures needs no rounding afterwards.
 */
export class Walk {
  private readonly relaxed: Float32Array;
  private readonly movable: readonly Freedom[];

  /** @param point Starts as the origin, and is changed in place. */
  constructor(
    freedoms: readonly Freedom[],
    private readonly origin: Float32Array,
    readonly point: Float32Array,
  ) {
    this.relaxed = origin.slice();
    this.movable = freedoms.filter((one) => (one.mayRise || one.mayFall) && !isMissing(one, origin, 0));
  }

  /** Goes down `slope` and the slope of the L1 cost, by at most `longest`. `moves` is scratch space of a row's width. */
  step(slope: Float32Array, longest: number, moves: Float64Array): void {
    const { origin, point, relaxed } = this;
    moves.fill(0);
    let squares = 0;
    for (const { kind, start, max, mayRise, mayFall } of this.movable) {
      if (kind === "numeric") {
        const move = -RATE * (slope[start] + COST_WEIGHT * Math.sign(point[start] - origin[start]));
        if (move > 0 ? mayRise : mayFall) moves[start] = move;
        squares += moves[start] ** 2;
        continue;
      }
      // Only the best other category gains, or one with many values would use up the whole step.
      const held = point.indexOf(1, start);
      let best = held;
      for (let column = start; column <= start + max; column++) if (slope[column] < slope[best]) best = column;
      const move = (RATE * (slope[held] - slope[best])) / 2;
      moves[held] -= move;
      moves[best] += move;
      squares += 2 * move ** 2;
    }
    if (!(squares > 0 && squares < Infinity)) return;

    const shrink = Math.min(1, longest / Math.sqrt(squares));
    for (const { kind, start, width, min, max } of this.movable) {
      if (kind === "numeric") {
        // A row that starts outside the domain may stay there.
        const [least, most] = [Math.min(min, origin[start]), Math.max(max, origin[start])];
        point[start] = Math.min(most, Math.max(least, point[start] + shrink * moves[start]));
        continue;
      }
      const held = point.indexOf(1, start);
      let leader = held;
      for (let column = start; column < start + width; column++) relaxed[column] += shrink * moves[column];
      for (let column = start; column < start + width; column++) if (relaxed[column] > relaxed[leader]) leader = column;
      point[held] = 0;
      point[leader] = 1;
    }
  }

  isWithin(radius: number): boolean {
    const { origin, point } = this;
    for (let j = 0; j < point.length; j++) if (Math.abs(point[j] - origin[j]) > radius) return false;
    return true;
  }
}
