// A random forest's trees are exchangeable, so another forest is drawn by resampling them. Boosted trees are not.
import type { Model } from "../../../models/model.js";
import { type Row, rowAt, type Rows } from "../../../models/rows.js";
import { type Leaf, leafOf, rawScores } from "../../../models/structure.js";
import { mean } from "../../../stats/descriptive.js";
import { Random } from "../../../stats/random.js";
import type { Sampler } from "../sampler.js";
import { relativeToCut } from "../target.js";

const MOST_TREES = 2000;
const TRIAL_ROWS = 32;
const ROUNDING = 1e-4;

/** Gives a clause where it cannot be made. @param trial Rows that the model can score. */
export async function forestSampler(model: Model, trial: Rows): Promise<Sampler | string> {
  const structure = await model.structure?.(MOST_TREES);
  if (structure?.kind === "unread") return structure.reason;
  if (structure?.kind !== "trees" || structure.trees.length < 2) return "it is not made of several trees";
  const { trees, base } = structure;

  // What a forest of this one tree would say.
  const votes = new Map<Leaf, Float64Array>();
  const voteOf = (leaf: Leaf): Float64Array => {
    const vote = votes.get(leaf) ?? structure.finish(base.map((own, k) => own + trees.length * leaf.scores[k])).scores;
    votes.set(leaf, vote);
    return vote;
  };
  const votesOn = (row: Row): (Float64Array | null)[] =>
    trees.map((tree) => leafOf(tree, row)).map((leaf) => leaf && voteOf(leaf));
  const isMeanOfVotes = (row: Row): boolean => {
    const cast = votesOn(row);
    return structure.finish(rawScores(structure, row)).scores.every((score, k) => {
      const shares = cast.map((vote) => vote?.[k] ?? NaN);
      return (
        Math.abs(mean(shares) - score) < ROUNDING && shares.every((share) => Math.abs(share - 0.5) < 0.5 + ROUNDING)
      );
    });
  };
  const tried = Array.from({ length: Math.min(trial.count, TRIAL_ROWS) }, (_, i) => rowAt(trial, i));
  if (model.scale !== "probability" || !tried.every(isMeanOfVotes)) {
    return "its trees are boosted, not averaged, so one cannot stand in for another";
  }

  return {
    kind: "forest",
    description: `resamples of the forest's ${trees.length} trees`,
    isExact: false,
    chances(rows, target, { count, seed }) {
      const resamples = resamplesOf(trees.length, count, seed);
      const wanted = [...target.wanted.keys()].filter((k) => target.wanted[k]);
      const chancesOf = (row: Row): Float64Array => {
        const chances = new Float64Array(count);
        votesOn(row).forEach((vote, tree) => {
          const share = wanted.reduce((total, k) => total + (vote?.[k] ?? 0), 0);
          const weights = resamples[tree];
          if (share > 0) for (let draw = 0; draw < count; draw++) chances[draw] += share * weights[draw];
        });
        for (let draw = 0; draw < count; draw++) chances[draw] = relativeToCut(chances[draw], target);
        return chances;
      };
      return Promise.resolve(Array.from({ length: rows.count }, (_, row) => chancesOf(rowAt(rows, row))));
    },
    posterior: "K is infinite between two forests",
  };
}

/** For each tree, its share of each draw's forest. */
function resamplesOf(treeCount: number, draws: number, seed: number): Float64Array[] {
  const random = new Random(seed);
  const weights = Array.from({ length: treeCount }, () => new Float64Array(draws));
  for (let draw = 0; draw < draws; draw++) {
    for (let pick = 0; pick < treeCount; pick++) weights[random.integer(treeCount)][draw] += 1 / treeCount;
  }
  return weights;
}
