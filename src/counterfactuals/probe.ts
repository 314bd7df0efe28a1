// The direction step of GradSearch (the paper's Algorithm 1): a gradient estimate from random probes.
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
}

/** C of the paper: how far a row is from being accepted. NaN when it cannot be scored. */
export function penaltyOf({ margin, valid }: Trial): number {
  return valid ? Math.max(0, AIM_MARGIN - margin) : AIM_MARGIN + Math.max(0, -margin);
}

/**
 * The slope of the penalty along each of the search's numeric features, per unit of its scale.
 * Null when no probe, however far, changes the model's output.
 */
export function* probeSlope(search: Search, centre: Trial, options: ProbeOptions): Steps<Float64Array | null> {
  const { numeric, space, random } = search;
  const directions = Array.from({ length: options.probes }, () => {
    const direction = numeric.map(() => random.normal());
    const length = Math.hypot(...direction);
    return direction.map((value) => value / length);
  });
  const rows = directions.map(() => centre.row.slice());
  const widest = options.widen ? 2 * Math.sqrt(numeric.length) : FIRST_RADIUS;

  for (let radius = FIRST_RADIUS; radius <= widest; radius *= 2) {
    rows.forEach((row, probe) => {
      numeric.forEach((j, i) => {
        const wanted = centre.row[j] + radius * directions[probe][i] * space[j].scale;
        // Rounding at random lets a short probe move an integer now and then; plain rounding never would.
        row[j] = search.snap(j, space[j].kind === "integer" ? Math.floor(wanted + random.uniform()) : wanted);
      });
    });
    const trials = (yield* search.tryRows(rows)).filter(({ margin }) => Number.isFinite(margin));
    if (trials.some((trial) => Math.abs(penaltyOf(trial) - penaltyOf(centre)) > FLAT)) {
      return regress(search, [centre, ...trials]);
    }
  }
  return null;
}

/** Regresses on the moves really made, which clipping and rounding set apart from the drawn directions. */
function regress({ numeric, space }: Search, trials: readonly Trial[]): Float64Array {
  const penalties = trials.map(penaltyOf);
  return Float64Array.from(numeric, (j) => {
    let [sumMove, sumSquares, sumProducts, sumPenalty] = [0, 0, 0, 0];
    for (let i = 0; i < trials.length; i++) {
      const move = (trials[i].row[j] - trials[0].row[j]) / space[j].scale;
      sumMove += move;
      sumSquares += move * move;
      sumProducts += move * penalties[i];
      sumPenalty += penalties[i];
    }
    const spread = sumSquares - (sumMove * sumMove) / trials.length;
    return spread > 0 ? (sumProducts - (sumMove * sumPenalty) / trials.length) / spread : 0;
  });
}
