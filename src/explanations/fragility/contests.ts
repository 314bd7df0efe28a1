// Fragility asks what it takes to overturn a decision, whichever way it went. A contest poses that as recourse.
import type { Decider } from "../../models/decider.js";
import { UNSCORED } from "../../models/model.js";
import { type Row, stackRows } from "../../models/rows.js";

/** What the decider's log-odds add to each probability, so that 0 and 1 stay finite. */
export const CLIP = 1e-6;

export interface Contest {
  /** Refuses the queries, and accepts the rows whose decision is overturned. */
  readonly decider: Decider;
  /** Indices of the queries. */
  readonly queries: readonly number[];
}

/** With three or more classes, a query's class meets its runner-up, and the two stay fixed however it is edited. */
export async function contestsOf(decider: Decider, queries: readonly Row[]): Promise<Contest[]> {
  const { model } = decider;
  const rows = stackRows(queries, model.uses.length);
  const classCount = model.classes.length;
  if (classCount <= 2 || !model.gives.has("scores")) {
    const { accepted } = await decider.decide(rows);
    return [decider, reversed(decider)]
      .map((side, outcome) => ({ decider: side, queries: [...queries.keys()].filter((i) => accepted[i] === outcome) }))
      .filter((contest) => contest.queries.length > 0);
  }
  const { labels, scores } = await model.predict(rows);
  const contests = new Map<number, { decider: Decider; queries: number[] }>();
  labels.forEach((top, query) => {
    if (top === UNSCORED) return;
    const others = [...model.classes.keys()].filter((k) => k !== top);
    const rival = others.reduce((a, b) => (scores[query * classCount + b] > scores[query * classCount + a] ? b : a));
    const key = top * classCount + rival;
    const contest = contests.get(key) ?? { decider: between(decider, rival, top), queries: [] };
    contests.set(key, contest);
    contest.queries.push(query);
  });
  return [...contests.values()];
}

function reversed(decider: Decider): Decider {
  return {
    ...decider,
    async decide(rows) {
      const { accepted, margins } = await decider.decide(rows);
      return {
        accepted: accepted.map((was, row) => Number(was === 0 && !Number.isNaN(margins[row]))),
        margins: margins.map((margin) => -margin),
      };
    },
  };
}

function between({ model }: Decider, rival: number, top: number): Decider {
  const classCount = model.classes.length;
  const scaled = (score: number): number =>
    model.scale === "probability" ? Math.log(Math.max(score, 0) + CLIP) : score;
  return {
    model,
    favourable: model.classes[rival],
    async decide(rows) {
      const { labels, scores } = await model.predict(rows);
      const margins = Float64Array.from(labels, (label, row) =>
        label === UNSCORED ? NaN : scaled(scores[row * classCount + rival]) - scaled(scores[row * classCount + top]),
      );
      return {
        accepted: Uint8Array.from(margins, (margin, row) => Number(margin > 0 && labels[row] !== top)),
        margins,
      };
    },
  };
}

/** The share of rows with a probability at the clip, whose log-odds are set by that constant and not by the model. */
export async function clippedShare({ model }: Decider, queries: readonly Row[]): Promise<number> {
  if (model.scale !== "probability") return 0;
  const { scores } = await model.predict(stackRows(queries, model.uses.length));
  const classCount = model.classes.length;
  const isClipped = (row: number): boolean =>
    Math.max(...scores.subarray(row * classCount, (row + 1) * classCount)) >= 1 - CLIP;
  return [...queries.keys()].filter(isClipped).length / queries.length;
}
