// Several counterfactuals for one row: each search makes the features it used dearer for the next (the paper's Eq. 5).
import type { Row } from "../models/rows.js";
import { patternOf, sizesOf } from "./changes.js";
import { type Counterfactual, type CounterfactualGenerator, findCounterfactuals, type Problem } from "./generator.js";
import { repriced, type Space } from "./space.js";

export interface DiverseOptions {
  readonly count: number;
  /** `simplex` is Eq. 5 as printed. It lands on a corner, and so forgets all but the last answer. */
  readonly reweighting: "additive" | "simplex";
}

export interface DiverseSet {
  /** Cheapest first at the problem's own prices. No two give the same advice. */
  readonly found: Counterfactual[];
  /** The last w: the factor on each feature's cost, which is largest for those that the answers lean on. */
  readonly factors: number[];
}

interface Member extends DiverseSet {
  readonly origin: Row;
  readonly base: Space;
  readonly patterns: Set<string>;
  readonly frozen: Set<number>;
  factors: number[];
}

const GAMMA = 50;
/** The search divides by costs, so none may be 0. */
const LEAST_FACTOR = 1e-3;
const ROUNDS_PER_ANSWER = 3;

/** Up to `count` counterfactuals for each row. */
export async function findDiverse(
  generator: CounterfactualGenerator,
  problem: Problem,
  origins: readonly Row[],
  { count, reweighting }: DiverseOptions,
): Promise<DiverseSet[]> {
  const { space } = problem;
  const members = origins.map((origin): Member => {
    const base = problem.spaces?.get(origin) ?? space;
    return { origin, base, found: [], factors: space.map(() => 1), patterns: new Set(), frozen: new Set() };
  });
  let open = members;
  for (let round = 0; round < ROUNDS_PER_ANSWER * count && open.length > 0; round++) {
    const spaces = new Map(open.map((member) => [member.origin, nextSpace(member)]));
    const onProgress = (fraction: number): void => problem.onProgress?.(Math.min(1, (round + fraction) / count));
    const searched = open.map(({ origin }) => origin);
    const answers = await findCounterfactuals(generator, { ...problem, spaces, onProgress }, searched);
    open = open.filter((member, i) => {
      const answer = answers[i].at(0);
      if (answer !== undefined) absorb(member, answer, reweighting);
      return answer !== undefined && answer.cost > 0 && member.found.length < count;
    });
  }
  return members.map(({ found, factors }) => ({ found: found.sort((a, b) => a.cost - b.cost), factors }));
}

function nextSpace({ base, factors, frozen }: Member): Space {
  const floored = factors.map((factor) => Math.max(factor, LEAST_FACTOR));
  return repriced(base, floored).map((dimension, j) =>
    frozen.has(j) ? { ...dimension, mayRise: false, mayFall: false } : dimension,
  );
}

function absorb(member: Member, answer: Counterfactual, reweighting: DiverseOptions["reweighting"]): void {
  const { base, origin, patterns } = member;
  const sizes = sizesOf(base, origin, answer.row);
  const pattern = patternOf(base, origin, answer.row);
  if (patterns.has(pattern)) {
    // A small move hardly raises its feature's price, and would be found for ever.
    member.frozen.add(sizes.indexOf(Math.max(...sizes)));
    return;
  }
  patterns.add(pattern);
  member.found.push(answer);
  const raised = member.factors.map((factor, j) => factor + GAMMA * sizes[j]);
  member.factors = reweighting === "simplex" ? ontoSimplex(raised) : raised;
}

/** The nearest point whose coordinates are not negative and sum to 1. */
export function ontoSimplex(point: readonly number[]): number[] {
  let total = 0;
  let shift = 0;
  for (const [index, value] of point.toSorted((a, b) => b - a).entries()) {
    total += value;
    if (value > (total - 1) / (index + 1)) shift = (total - 1) / (index + 1);
  }
  return point.map((value) => Math.max(0, value - shift));
}
