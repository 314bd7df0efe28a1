// Without gradients: GradSearch on C = max(1 − δ − π, 0) + max(V − ε, 0) over fixed draws. This is not in the paper.
import type { Decider } from "../../models/decider.js";
import { type Row, stackRows } from "../../models/rows.js";
import type { Problem } from "../generator.js";
import { gradSearch } from "../grad-search.js";
import type { Answer } from "./answer.js";
import { MOST_VARIANCE } from "./bounds.js";
import { membershipOf, type SafeSet } from "./membership.js";

/** The set itself, half of its log-odds, or any row that the model accepts. */
type SearchAim = "set" | "halfway" | "accepted";

/** Each of `aims` is tried for the rows that reached none before it. */
export async function findBySearch(
  problem: Problem,
  origins: readonly Row[],
  { set, steps, aims }: { set: SafeSet; steps: number; aims: readonly SearchAim[] },
): Promise<(Answer | undefined)[]> {
  const halfway = { ...set, delta: 1 / (1 + Math.sqrt(1 / set.delta - 1)), epsilon: MOST_VARIANCE };
  const stages = {
    set: { decider: onPenalty(problem, set), share: 1 / 2, onProgress: problem.onProgress },
    halfway: { decider: onPenalty(problem, halfway), share: 1 / 8, onProgress: undefined },
    accepted: { decider: problem.decider, share: 1 / 8, onProgress: undefined },
  };
  const found = new Map<Row, Row>();
  for (const { decider, share, onProgress } of aims.map((aim) => stages[aim])) {
    const open = origins.filter((origin) => !found.has(origin));
    if (open.length === 0) break;
    const staged = { ...problem, decider, onProgress, maxEvaluations: share * problem.maxEvaluations };
    (await gradSearch(steps).propose(staged, open)).forEach(
      (rows, i) => rows.length > 0 && found.set(open[i], rows[0]),
    );
  }
  const rows = [...found.values()];
  const memberships = await membershipOf(set, stackRows(rows, problem.space.length), problem.seed);
  const answers = new Map([...found.keys()].map((origin, i) => [origin, { row: rows[i], membership: memberships[i] }]));
  return origins.map((origin) => answers.get(origin));
}

/** Its margin is −C outside the set, and inside it the room that the mean has to spare. */
function onPenalty({ decider, seed }: Problem, set: SafeSet): Decider {
  return {
    ...decider,
    // The model's own slopes are not those of the penalty.
    model: { ...decider.model, network: undefined },
    async decide(rows) {
      const memberships = await membershipOf(set, rows, seed, "screening");
      const margins = Float64Array.from(memberships, ({ inSet, mean, variance }) => {
        const room = mean.low - (1 - set.delta);
        return inSet ? room : Math.min(room, 0) - Math.max(variance.high - set.epsilon, 0);
      });
      const accepted = Uint8Array.from(memberships, ({ inSet }) => Number(inSet));
      if (set.sampler.kind === "margin" || !accepted.includes(1)) return { accepted, margins };
      // The model's own file has the last word.
      const own = await decider.decide(rows);
      return { accepted: accepted.map((inSet, row) => inSet & own.accepted[row]), margins };
    },
  };
}
