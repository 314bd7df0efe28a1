// Precision for naive Bayes and linear models (section 5). With several rivals, the chances of losing to each are added.
import type { Row } from "../../models/rows.js";
import type { Structure, Term } from "../../models/structure.js";
import {
  contains,
  intersect,
  keyOf,
  LARGEST,
  MISSING,
  setOfLevels,
  valueOf,
  type ValueSet,
} from "../../models/value-set.js";
import type { FeatureSchema } from "../../profile/schema.js";
import { type Contest, wins } from "./contests.js";
import { sayable } from "./count-trees.js";
import { binsOf, chanceOf } from "./counting-table.js";
import { type Marginal, perFeature } from "./marginals.js";
import { ascendingBy, type Condition, type Counter, pinned, type Precision } from "./rule.js";

type Additive = Extract<Structure, { kind: "additive" }>;

/** A coarse count settles most questions, and a fine one is made for the rest. */
const COARSE = { bins: 32, work: 50_000 };
const FINE = { bins: 256, work: 2_000_000 };

/** One term's lead over one rival, at every value where it can be at its worst. */
interface Profile {
  readonly leadAt: (key: number) => number;
  readonly keys: readonly number[];
  readonly leads: readonly number[];
}

export function additiveCounter(
  { terms, base, noise }: Additive,
  contests: readonly Contest[],
  features: readonly FeatureSchema[],
  marginals: readonly Marginal[],
  effort = 1,
): Counter {
  const passes = [COARSE, { bins: Math.sqrt(effort) * FINE.bins, work: effort * FINE.work }];
  const doubt = (lead: number): number => noise * Math.abs(lead);
  const rivals = contests.map((contest) => {
    const profiles = new Map(
      terms.map((term) => [term.feature, profileOf(term, contest, features[term.feature], marginals[term.feature])]),
    );
    const binned = passes.map(({ bins }) =>
      perFeature(marginals, ({ keys, weights }, feature) => {
        const leads = keys.map((key) => profiles.get(feature)?.leadAt(key) ?? 0);
        return binsOf(leads, weights, bins).map(({ worst, best, share }) => ({
          worst: worst - doubt(worst),
          best: best + doubt(best),
          share,
        }));
      }),
    );
    return { contest, profiles, binned, offset: contest.leadOf(base) + contest.offset };
  });
  const slack = noise * base.reduce((total, score) => total + Math.abs(score), 1);

  const isCertain = (conditions: readonly Condition[]): boolean => {
    const held = new Map(conditions.map((condition) => [condition.feature, condition]));
    return rivals.every(({ contest, profiles, offset }) => {
      const leads = [...profiles].map(([feature, profile]) => worstOf(profile, held.get(feature)));
      return wins(
        contest,
        leads.reduce((total, lead) => total + lead - doubt(lead), offset - slack),
      );
    });
  };

  const precisionOf = (conditions: readonly Condition[], against?: number): Precision => {
    let [low, high] = [0, 1];
    for (const [pass, { work }] of passes.entries()) {
      const chances = (end: "worst" | "best"): number[] =>
        rivals.map(({ contest, binned, offset }) =>
          chanceOf(binned[pass](conditions), offset + (end === "worst" ? -slack : slack), contest.winsTie, end, work),
        );
      low = Math.max(low, 1 - chances("worst").reduce((lost, chance) => lost + 1 - chance, 0));
      if (against !== undefined && (low >= against || pass === passes.length - 1)) break;
      high = Math.min(high, ...chances("best"));
      if (against !== undefined && high < against) break;
    }
    return { estimate: (low + high) / 2, low, high: Math.max(low, high) };
  };

  const start = (row: Row, asRanges: boolean): Condition[] => {
    const profilesOf = (feature: number): Profile[] => rivals.flatMap(({ profiles }) => profiles.get(feature) ?? []);
    const conditions = terms.map(({ feature }): Condition => {
      if (!asRanges) return pinned(row, feature);
      const [own, schema] = [row[feature], features[feature]];
      const sets = profilesOf(feature).map((profile) => noWorse(profile, own, schema));
      return { feature, values: sayable(sets.reduce(intersect), own, schema, marginals[feature]), own };
    });
    // In the order of the paper's gain over the worst value, deletion passes through its AXp. Outliers rule that gain,
    // so ranges, which are our own, go by the gain over the mean.
    const gainOf = ({ feature, own }: Condition): number => {
      const gains = rivals.map(({ profiles, binned }) => {
        const bins = binned[1]([])[feature];
        const mean = bins.reduce((sum, { share, worst, best }) => sum + (share * (worst + best)) / 2, 0);
        return (profiles.get(feature)?.leadAt(keyOf(own)) ?? 0) - (asRanges ? mean : bins[0].worst);
      });
      return Math.max(...gains);
    };
    return ascendingBy(conditions, gainOf);
  };

  return { start, isCertain, precisionOf };
}

function profileOf(term: Term, { leadOf }: Contest, schema: FeatureSchema, marginal: Marginal): Profile {
  const known = new Map<number, number>();
  const leadAt = (key: number): number => known.get(key) ?? leadOf(term.scoresOf(valueOf(key)));
  const seen = marginal.keys.filter((key) => key !== MISSING);
  const turn = schema.kind === "numeric" ? vertexOf(leadAt, seen.at(0) ?? 0, seen.at(-1) ?? 0) : [];
  const all = Float64Array.from(new Set([...marginal.keys, ...term.landmarks.map(keyOf), ...turn])).sort();
  for (const key of all) known.set(key, leadAt(key));
  const keys = [...all].filter((key) => Number.isFinite(leadAt(key)));
  return { leadAt, keys, leads: keys.map(leadAt) };
}

/** Where a parabola through three of the term's points turns. A Gaussian's worst value may lie between any two rows. */
function vertexOf(leadAt: (key: number) => number, low: number, high: number): number[] {
  const [middle, half] = [(low + high) / 2, (high - low) / 2 || 1];
  const [before, at, after] = [middle - half, middle, middle + half].map(leadAt);
  const bend = before - 2 * at + after;
  const isStraight = !(Math.abs(bend) > 1e-5 * (Math.abs(before) + Math.abs(after)));
  return isStraight ? [] : [middle + (half * (before - after)) / (2 * bend)];
}

function worstOf({ leadAt, keys, leads }: Profile, condition?: Condition): number {
  let worst = Infinity;
  for (let i = 0; i < keys.length; i++)
    if (leads[i] < worst && (!condition || contains(condition.values, keys[i]))) worst = leads[i];
  const ends = condition?.values.flat().filter((key) => Math.abs(key) !== LARGEST) ?? [];
  return Math.min(worst, ...ends.map(leadAt).filter(Number.isFinite));
}

/** The values that do at least as well as the row's own: for a number, the range of them around it. */
function noWorse({ leadAt, keys, leads }: Profile, own: number, schema: FeatureSchema): ValueSet {
  const least = leadAt(keyOf(own));
  if (schema.kind === "categorical")
    return setOfLevels([
      ...Float64Array.from(new Set([own, ...keys.filter((_, i) => leads[i] >= least).map(valueOf)])).sort(),
    ]);
  const gaps: ValueSet =
    Number.isNaN(own) || (keys.at(-1) === MISSING && leadAt(MISSING) >= least) ? [[MISSING, MISSING]] : [];
  if (Number.isNaN(own)) return gaps;
  const below = keys.findLastIndex((key, i) => key < own && leads[i] < least);
  const above = keys.findIndex((key, i) => key > own && key !== MISSING && leads[i] < least);
  const low = below < 0 ? -LARGEST : Math.min(own, keys.at(below + 1) ?? own);
  return [[low, above < 0 ? LARGEST : Math.max(own, above > 0 ? keys[above - 1] : own)], ...gaps];
}
