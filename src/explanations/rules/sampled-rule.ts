// The search for a rule where precision can only be sampled. It is close to Anchors, and proves nothing.
import { hashRow, type Row } from "../../models/rows.js";
import type { ValueSet } from "../../models/value-set.js";
import { leastRate } from "../../stats/least-rate.js";
import { Random } from "../../stats/random.js";
import type { Marginal } from "./marginals.js";
import { ascendingBy, type Condition, exactly, type Holds, pinned, type Precision, type Rule } from "./rule.js";
import { type Labeller, Sampler } from "./sampler.js";
import { dropConditions, dropWeakest } from "./shorten.js";
import { widen } from "./widen.js";

const RISK = 0.01;
const ATTEMPTS = 4;
const DRAWS = 2000;
const ORDERING_DRAWS = 128;
/** The search allows this share of the misses that the rule may have: 97% for a precision of 95%. */
const SEARCH_MISSES = 0.6;

export interface Sampling {
  readonly labelsOf: Labeller;
  readonly marginals: readonly Marginal[];
  /** The features that the model reads. */
  readonly used: readonly number[];
  readonly precision: number;
  readonly seed: number;
  /** Draws for each test of the search, as a share of those that confirm a rule. */
  readonly effort: number;
  /** The wider ranges to try for a condition that stays. */
  readonly looser: (condition: Condition) => ValueSet[];
}

export function sampledPrecision(misses: number, draws: number, risk = RISK): Precision {
  return {
    estimate: 1 - misses / draws,
    low: leastRate(draws - misses, draws, risk),
    high: 1 - leastRate(misses, draws, risk),
  };
}

export class RuleSampler {
  private readonly draws: number;
  private searching?: Sampler;
  private measuring?: Sampler;

  constructor(private readonly sampling: Sampling) {
    this.draws = Math.max(DRAWS, Math.round(100 / (1 - sampling.precision)));
  }

  /** On draws that no search has seen. */
  async measure(conditions: readonly Condition[], label: number): Promise<Precision> {
    this.measuring ??= this.samplerOf(this.draws, new Random(~this.sampling.seed >>> 0));
    return sampledPrecision(await this.measuring.misses(conditions, label), this.draws);
  }

  async find(row: Row, label: number): Promise<Rule> {
    const { used, precision: least, seed } = this.sampling;
    const whole = used.map((feature) => pinned(row, feature));
    const trail = await this.search(whole, label);
    const random = new Random((seed ^ hashRow(row)) >>> 0);
    let tried = trail.at(-1);
    for (let attempt = 1; attempt <= ATTEMPTS && tried; attempt++) {
      const { conditions, misses } = tried;
      const fresh = await this.samplerOf(this.draws, random).misses(conditions, label);
      const precision = sampledPrecision(fresh, this.draws, RISK / ATTEMPTS);
      if (precision.low >= least) return { conditions, precision, isCertain: false, minimal: null };
      // Undoing a step that cost nothing would only fail again. The last attempt goes back to where nothing was lost.
      const most = attempt === ATTEMPTS - 1 ? 0 : Math.floor(0.75 * misses);
      tried = trail.slice(0, trail.indexOf(tried)).findLast((step) => step.misses <= most);
    }
    return { conditions: whole, precision: exactly(1), isCertain: true, minimal: null };
  }

  /** Every rule that the search accepted on its way, with its misses. */
  private async search(
    whole: readonly Condition[],
    label: number,
  ): Promise<{ conditions: readonly Condition[]; misses: number }[]> {
    const { precision, seed, effort, looser } = this.sampling;
    const sampler = (this.searching ??= this.samplerOf(Math.round(effort * this.draws), new Random(seed)));
    const most = Math.floor(SEARCH_MISSES * (1 - precision) * sampler.draws + 1e-9);
    const trail: { conditions: readonly Condition[]; misses: number }[] = [];
    const within =
      (share: number): Holds =>
      async (conditions) => {
        const misses = await sampler.misses(conditions, label, share * most);
        if (misses <= share * most) trail.push({ conditions, misses });
        return misses <= share * most;
      };
    // Dropping one feature of a whole row seldom changes its class, so each is judged by what it does alone.
    const alone: number[] = [];
    for (const condition of whole) alone.push(await sampler.misses([condition], label, Infinity, ORDERING_DRAWS));
    let conditions: readonly Condition[] = ascendingBy(whole, (condition) => -alone[whole.indexOf(condition)]);
    if (whole.some((condition) => looser(condition).length > 0)) {
      // A rule that has spent all its misses on dropping features could keep the rest only at their very values.
      const kept = await dropConditions(await dropWeakest(conditions, within(1 / 3)), within(1 / 3));
      conditions = (await widen(kept.toReversed(), looser, within(1))).toReversed();
      if (trail.length > 0) trail.push({ ...trail[trail.length - 1], conditions });
    }
    await dropConditions(conditions, within(1));
    return trail;
  }

  private samplerOf(draws: number, random: Random): Sampler {
    return new Sampler(this.sampling.labelsOf, this.sampling.marginals, draws, random);
  }
}
