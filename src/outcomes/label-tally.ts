import { LIMITS } from "../events/limits.js";
import type { Centroids } from "../sketches/centroids.js";
import { QuantileSketch } from "../sketches/quantile-sketch.js";
import type { Sketch } from "../sketches/sketch.js";
import { mergeMoments, type Moments, momentsOf, NO_MOMENTS } from "../stats/moments.js";
import { scoredEvent } from "./calibration.js";
import { byLoss, type Loss, lossOfRows } from "./losses.js";
import type { OutcomeRule } from "./outcome-rule.js";
import type { Outcomes } from "./read-outcomes.js";

export interface ClassTally {
  readonly predicted: number;
  readonly actual: number;
  readonly both: number;
}

export interface LabelTallyState {
  readonly labelled: number;
  readonly unusable: number;
  readonly losses: Readonly<Record<Loss, Moments>>;
  /** A regression's labels. */
  readonly actual: Moments;
  readonly brier: Moments;
  readonly classes: ReadonlyMap<string, ClassTally>;
  /** Per class, the scores of rows that belong to it and of those that do not. */
  readonly rankings: ReadonlyMap<string, readonly [members: Centroids, others: Centroids]>;
  /** Per tenth of the score's range: the scores, and whether the scored event happened. */
  readonly reliability: readonly (readonly [score: Moments, happened: Moments])[];
}

const RELIABILITY_BINS = 10;
const MOST_RANKED_CLASSES = 20;

const NO_LABELS: LabelTallyState = {
  labelled: 0,
  unusable: 0,
  losses: byLoss(() => NO_MOMENTS),
  actual: NO_MOMENTS,
  brier: NO_MOMENTS,
  classes: new Map(),
  rankings: new Map(),
  reliability: Array.from({ length: RELIABILITY_BINS }, () => [NO_MOMENTS, NO_MOMENTS]),
};

/** Everything that measured performance is computed from. */
export class LabelTally implements Sketch<{ rule: OutcomeRule; outcomes: Outcomes }, LabelTallyState> {
  private state = NO_LABELS;

  static fromState(state: LabelTallyState): LabelTally {
    const tally = new LabelTally();
    tally.state = state;
    return tally;
  }

  add({ rule, outcomes }: { rule: OutcomeRule; outcomes: Outcomes }): void {
    this.state = combine(this.state, tallyOf(rule, outcomes));
  }

  merge(other: LabelTally): void {
    this.state = combine(this.state, other.state);
  }

  toState(): LabelTallyState {
    return this.state;
  }
}

function tallyOf(rule: OutcomeRule, outcomes: Outcomes): LabelTallyState {
  const actual = momentsOf(outcomes.actual);
  const counted = { ...NO_LABELS, labelled: actual.count, unusable: outcomes.unusableLabels };
  if (actual.count === 0) return counted;
  const losses = byLoss((loss) => momentsOf(lossOfRows(loss, rule.task, outcomes)));
  if (rule.task === "regression") return { ...counted, losses, actual };
  const classified = { ...counted, losses, classes: countClasses(outcomes), rankings: rankingsOf(outcomes) };
  if (!rule.scoreIsProbability) return classified;
  return { ...classified, brier: momentsOf(brierOfRows(outcomes)), reliability: reliabilityOf(rule, outcomes) };
}

function countClasses({ classes, predicted, actual }: Outcomes): Map<string, ClassTally> {
  const tallies = classes.map(() => ({ predicted: 0, actual: 0, both: 0 }));
  actual.forEach((truth, row) => {
    if (Number.isNaN(truth + predicted[row])) return;
    tallies[truth].actual++;
    tallies[predicted[row]].predicted++;
    if (truth === predicted[row]) tallies[truth].both++;
  });
  return new Map(classes.map((name, index) => [name, tallies[index]]));
}

function rankingsOf({ classes, classScores, actual }: Outcomes): LabelTallyState["rankings"] {
  if (classScores.size > MOST_RANKED_CLASSES) return new Map();
  const digestOf = (scores: Float64Array): Centroids => {
    const sketch = new QuantileSketch();
    sketch.add(scores);
    return sketch.toState();
  };
  return new Map(
    [...classScores].map(([index, scores]) => {
      const members = scores.filter((_, row) => actual[row] === index);
      const others = scores.filter((_, row) => actual[row] >= 0 && actual[row] !== index);
      return [classes[index], [digestOf(members), digestOf(others)]];
    }),
  );
}

function brierOfRows({ classScores, actual }: Outcomes): Float64Array {
  return actual.map((truth, row) => {
    if (Number.isNaN(truth) || classScores.size === 0) return NaN;
    let squares = 0;
    for (const [index, scores] of classScores) squares += (scores[row] - Number(truth === index)) ** 2;
    return squares;
  });
}

function reliabilityOf(rule: OutcomeRule, outcomes: Outcomes): LabelTallyState["reliability"] {
  const happened = scoredEvent(rule.task, outcomes);
  // Bins close on the right, as scikit-learn's calibration_curve has them.
  const bins = outcomes.score.map((score, row) =>
    Number.isNaN(happened[row])
      ? NaN
      : Math.min(RELIABILITY_BINS - 1, Math.max(0, Math.ceil(score * RELIABILITY_BINS) - 1)),
  );
  return NO_LABELS.reliability.map((_, bin) => {
    const inBin = (values: Float64Array): Moments => momentsOf(values.filter((_, row) => bins[row] === bin));
    return [inBin(outcomes.score), inBin(happened)];
  });
}

function combine(a: LabelTallyState, b: LabelTallyState): LabelTallyState {
  const mergeDigests = (first: Centroids, second: Centroids): Centroids => {
    const sketch = QuantileSketch.fromState(first);
    sketch.merge(QuantileSketch.fromState(second));
    return sketch.toState();
  };
  return {
    labelled: a.labelled + b.labelled,
    unusable: a.unusable + b.unusable,
    losses: byLoss((loss) => mergeMoments(a.losses[loss], b.losses[loss])),
    actual: mergeMoments(a.actual, b.actual),
    brier: mergeMoments(a.brier, b.brier),
    classes: combineMaps(a.classes, b.classes, LIMITS.classes, (x, y) => ({
      predicted: x.predicted + y.predicted,
      actual: x.actual + y.actual,
      both: x.both + y.both,
    })),
    rankings: combineMaps(
      a.rankings,
      b.rankings,
      MOST_RANKED_CLASSES,
      (x, y) => [mergeDigests(x[0], y[0]), mergeDigests(x[1], y[1])] as const,
    ),
    reliability: a.reliability.map((x, bin) => [
      mergeMoments(x[0], b.reliability[bin][0]),
      mergeMoments(x[1], b.reliability[bin][1]),
    ]),
  };
}

function combineMaps<Value>(
  a: ReadonlyMap<string, Value>,
  b: ReadonlyMap<string, Value>,
  most: number,
  add: (x: Value, y: Value) => Value,
): Map<string, Value> {
  const combined = new Map(a);
  for (const [name, value] of b) {
    const own = combined.get(name);
    if (own !== undefined) combined.set(name, add(own, value));
    else if (combined.size < most) combined.set(name, value);
  }
  return combined;
}
