// From a row's answers to their place in the report.
import { type Row, type Rows, stackRows } from "../../models/rows.js";
import { finiteOrNull, mean } from "../../stats/descriptive.js";
import { sizeOfMove, sizesOf } from "../changes.js";
import { diversityOf } from "../diversity.js";
import { agreementOf } from "../importances.js";
import { outcomesOf } from "../outcomes.js";
import type { Space } from "../space.js";
import type { Answers } from "./by-counterfactuals.js";
import type { ExplainedCounterfactual, Explanation } from "./report.js";
import { decided, type ExplainTask } from "./task.js";

export async function describeAnswers(
  { model, rule, space, reference, cellsOf }: ExplainTask,
  origin: Row,
  { found, factors }: Answers,
  importances?: readonly number[],
): Promise<Pick<Explanation, "counterfactuals" | "diversity" | "ranking">> {
  const rows = found.map(({ row }) => row);
  const outcomes = await outcomesOf(model, rule, stackRows(rows, space.length));
  const counterfactuals = found.map(({ row, cost, drawn, safety }, i): ExplainedCounterfactual => {
    const sizes = sizesOf(space, origin, row);
    const agreement = importances && agreementOf(importances, sizes);
    return {
      features: cellsOf(row),
      ...decided(model, outcomes[i]),
      cost,
      changed: space.filter((_, j) => sizes[j] > 0).map(({ name }) => name),
      gower: mean(sizes),
      ...(drawn && {
        drawn: cellsOf(drawn.row),
        conditioning: drawn.approximate ? "approximate" : "exact",
        gowerToData: gowerToNearest(space, reference, row),
      }),
      ...(safety && { safety }),
      ...(agreement && { agreement: { ...agreement, cosine: finiteOrNull(agreement.cosine) } }),
    };
  });
  const diversity = diversityOf(space, origin, rows);
  if (diversity === null) return { counterfactuals };
  return { counterfactuals, diversity, ...(factors && { ranking: rankingOf(space, factors, counterfactuals) }) };
}

function rankingOf(space: Space, factors: readonly number[], found: readonly ExplainedCounterfactual[]): string[] {
  const used = new Set(found.flatMap(({ changed }) => changed));
  const ranked = [...space.keys()].sort((a, b) => factors[b] - factors[a]);
  return ranked.map((j) => space[j].name).filter((name) => used.has(name));
}

function gowerToNearest(space: Space, { count, width, values }: Rows, row: Row): number {
  let least = Infinity;
  for (let index = 0; index < count; index++) {
    let total = 0;
    for (let j = 0; j < width && total < least; j++) total += sizeOfMove(space[j], row[j], values[index * width + j]);
    least = Math.min(least, total);
  }
  return least / width;
}
