// The direction step of GradSearch (the paper's Algorithm 1): the model's gradient, or an estimate from random probes.
import { type Row, scratchCopy } from "../models/rows.js";
import type { Random } from "../stats/random.js";
import type { Search, Steps, Trial } from "./search.js";

const FIRST_RADIUS = 0.005;
/** Aims a little past the boundary, so that a tie is not taken for success. */
const AIM_MARGIN = 1e-3;
/** Differences this small are float32 noise. */
const FLAT = 1e-6;

export interface ProbeOptions {
  readonly probes: number;
  /** Whether to double the radius while the model is flat. Without it this is the paper's NumGrad. */
  readonly widen: boolean;
  /** The model gives its gradient, so probes are needed only where that is zero. */
  readonly exact?: boolean;
}

/** C of the paper: how far a row is from being accepted. NaN when it cannot be scored. */
export function penaltyOf({ margin, valid }: Trial): number {
  return valid ? Math.max(0, AIM_MARGIN - margin) : AIM_MARGIN + Math.max(0, -margin);
}

export interface Slope {
  /** Of the penalty along each of the search's numeric features, per unit of its scale. */
  readonly values: Float64Array;
  /** The radius at which the model's output first changed. */
  readonly radius: number;
}

/**
 * Gives null when no probe, however far, changes the model's output.
 * @param lastRadius What the previous step needed. Starting just below it spares a tree most of the flat rounds.
 */
export function* probeSlope(search: Search, centre: Trial, options: ProbeOptions, lastRadius = 0): Steps<Slope | null> {
  const { numeric, random, space } = search;
  if (options.exact) {
    const ofMargin = yield* search.slopeAt(centre.row);
    const values = Float64Array.from(numeric, (j) => -ofMargin[j] * space[j].scale);
    if (values.some((value) => Math.abs(value) > FLAT)) return { values, radius: 0 };
  }
  const directions = Array.from({ length: options.probes }, () => unitVector(numeric.length, random));
  const rows = directions.map(() => scratchCopy(centre.row));
  const widest = options.widen ? 2 * Math.sqrt(numeric.length) : FIRST_RADIUS;
  const penalty = penaltyOf(centre);

  for (let radius = Math.max(FIRST_RADIUS, lastRadius / 2); radius <= widest; radius *= 2) {
    for (let probe = 0; probe < rows.length; probe++) place(search, rows[probe], centre.row, directions[probe], radius);
    const trials = (yield* search.tryRows(rows)).filter(({ margin }) => Number.isFinite(margin));
    if (trials.some((trial) => Math.abs(penaltyOf(trial) - penalty) > FLAT)) {
      return { values: regress(search, [centre, ...trials]), radius };
    }
  }
  return null;
}

function unitVector(size: number, random: Random): number[] {
  const vector: number[] = [];
  let squares = 0;
  for (let i = 0; i < size; i++) {
    vector.push(random.normal());
    squares += vector[i] * vector[i];
  }
  const length = Math.sqrt(squares);
  for (let i = 0; i < size; i++) vector[i] /= length;
  return vector;
}

function place(search: Search, probe: Row, centre: Row, direction: readonly number[], radius: number): void {
  const { numeric, space, random } = search;
  for (let i = 0; i < numeric.length; i++) {
    const j = numeric[i];
    const wanted = centre[j] + radius * direction[i] * space[j].scale;
    // Rounding at random lets a short probe move an integer now and then; plain rounding never would.
    probe[j] = search.snap(j, space[j].kind === "integer" ? Math.floor(wanted + random.uniform()) : wanted);
  }
}

/** Regresses on the moves really made, which clipping and rounding set apart from the drawn directions. */
function regress({ numeric, space }: Search, trials: readonly Trial[]): Float64Array {
  const penalties = trials.map(penaltyOf);
  const sumPenalty = penalties.reduce((total, penalty) => total + penalty);
  return Float64Array.from(numeric, (j) => {
    let sumMove = 0;
    let sumSquares = 0;
    let sumProducts = 0;
    for (let i = 0; i < trials.length; i++) {
      const move = (trials[i].row[j] - trials[0].row[j]) / space[j].scale;
      sumMove += move;
      sumSquares += move * move;
      sumProducts += move * penalties[i];
    }
    const spread = sumSquares - (sumMove * sumMove) / trials.length;
    return spread > 0 ? (sumProducts - (sumMove * sumPenalty) / trials.length) / spread : 0;
  });
}
