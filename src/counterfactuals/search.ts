// A search is written for one row, as a coroutine that yields the rows it wants scored. The scheduler does the batching.
import type { Decisions } from "../models/decider.js";
import { hashRow, type Row, scratchCopy } from "../models/rows.js";
import { mix32 } from "../stats/hash.js";
import { Random } from "../stats/random.js";
import { isSameRow } from "./changes.js";
import type { Counterfactual, Problem } from "./generator.js";
import type { Memo } from "./memo.js";
import { costOf, costOfMove, nearestPermitted, type Space } from "./space.js";

/** The yielded rows are copied before the coroutine resumes, so it may reuse them. */
export type Steps<Result = void> = Generator<readonly Row[] | SlopeRequest, Result, Decisions | Float64Array>;

/** Answered with the margin's slope along each feature, where rows are answered with decisions. */
export interface SlopeRequest {
  readonly slopeAt: Row;
}

export interface Trial {
  readonly row: Row;
  readonly margin: number;
  readonly valid: boolean;
}

/** An answer closer to the boundary than this could flip with the rounding of another batch size or device. */
const LEAST_MARGIN = 1e-5;

/** One row's search: its random numbers, the features it may move, and the cheapest answer it has seen. */
export class Search {
  readonly space: Space;
  readonly random: Random;
  readonly numeric: readonly number[];
  readonly categorical: readonly number[];
  best: Counterfactual | null = null;
  /** Set by a plan that is likely to come back to its rows. */
  memo: Memo | null = null;
  private readonly met: Row[] = [];

  constructor(
    problem: Problem,
    readonly origin: Row,
  ) {
    const { decider, seed } = problem;
    const space = problem.spaces?.get(origin) ?? problem.space;
    this.space = space;
    this.random = new Random(mix32(seed) ^ hashRow(origin));
    const free = [...space.keys()].filter(
      (j) =>
        decider.model.uses[j] !== "unused" && space[j].landmarks.some((to) => !Object.is(this.snap(j, to), origin[j])),
    );
    this.numeric = free.filter((j) => space[j].kind !== "category");
    this.categorical = free.filter((j) => space[j].kind === "category");
  }

  get bestCost(): number {
    return this.best?.cost ?? Infinity;
  }

  snap(feature: number, wanted: number): number {
    return nearestPermitted(this.space[feature], this.origin[feature], wanted);
  }

  /** The permitted row closest to `wanted`. */
  project(wanted: Row): Row {
    const row = scratchCopy(this.origin);
    for (const j of this.numeric) row[j] = this.snap(j, wanted[j]);
    for (const j of this.categorical) row[j] = this.snap(j, wanted[j]);
    return row;
  }

  cost(row: Row): number {
    return costOf(this.space, this.origin, row);
  }

  costOfCategories(row: Row): number {
    let cost = 0;
    for (const j of this.categorical) cost += costOfMove(this.space[j], this.origin[j], row[j]);
    return cost;
  }

  /** True the first time that it is asked about a row. */
  isNew(row: Row): boolean {
    if (this.met.some((earlier) => isSameRow(earlier, row))) return false;
    this.met.push(row.slice());
    return true;
  }

  /** Scores permitted rows. Any of them that is accepted and cheaper becomes the best answer. */
  *tryRows(rows: readonly Row[]): Steps<Trial[]> {
    const { memo } = this;
    const trials = new Array<Trial>(rows.length);
    const asked: Row[] = [];
    const places: number[] = [];
    const keys: number[] = [];
    for (let i = 0; i < rows.length; i++) {
      const key = memo?.keyOf(rows[i]) ?? 0;
      const known = memo?.recall(key, rows[i]);
      if (known) trials[i] = known;
      else {
        asked.push(rows[i]);
        places.push(i);
        keys.push(key);
      }
    }
    if (asked.length === 0) return trials;
    const { accepted, margins } = (yield asked) as Decisions;
    for (let i = 0; i < asked.length; i++) {
      const trial = this.judge(asked[i], margins[i], accepted[i]);
      memo?.keep(keys[i], trial);
      trials[places[i]] = trial;
    }
    return trials;
  }

  private judge(row: Row, margin: number, accepted: number): Trial {
    const valid = accepted === 1 && margin > LEAST_MARGIN;
    const cost = valid ? this.cost(row) : Infinity;
    if (cost < this.bestCost) this.best = { row: row.slice(), cost };
    return { row, margin, valid };
  }

  /** Only where the searches were started with slopes. */
  *slopeAt(row: Row): Steps<Float64Array> {
    return (yield { slopeAt: row }) as Float64Array;
  }

  *tryRow(row: Row): Steps<Trial> {
    return (yield* this.tryRows([row]))[0];
  }

  /** The valid rows, cheapest first. */
  ranked(trials: readonly Trial[]): Row[] {
    const valid = trials.filter((trial) => trial.valid).map(({ row }) => ({ row, cost: this.cost(row) }));
    return valid.sort((a, b) => a.cost - b.cost).map(({ row }) => row);
  }
}
