// The contract of every counterfactual generator, and the one gate that their answers pass through.
import type { Decider } from "../models/decider.js";
import type { Capability } from "../models/model.js";
import { type Row, type Rows, stackRows } from "../models/rows.js";
import type { Deadline } from "./deadline.js";
import { costOf, isPermitted, type Space } from "./space.js";

export interface Problem {
  readonly decider: Decider;
  readonly space: Space;
  /** Prices for single searches, by the very array that is searched. Answers are still checked and priced in `space`. */
  readonly spaces?: ReadonlyMap<Row, Space>;
  /** Real rows, for generators that start from them or learn from them. */
  readonly reference: Rows;
  readonly seed: number;
  /** How many rows one search may have the model score. Past that it gives the best it has. */
  readonly maxEvaluations: number;
  readonly deadline: Deadline;
  /** Told the share of the searches that is done. */
  readonly onProgress?: (fraction: number) => void;
}

export interface CounterfactualGenerator {
  readonly name: string;
  readonly needs: readonly Capability[];
  /**
   * For each refused row, any number of changed rows that it believes are accepted. What it gives for a row depends
   * on the problem and that row alone, not on the other rows. Call it through {@link findCounterfactuals}.
   */
  propose(problem: Problem, origins: readonly Row[]): Promise<Row[][]>;
}

export interface Counterfactual {
  readonly row: Row;
  /** An upper bound on the cheapest change, never a proof that there is none cheaper. */
  readonly cost: number;
}

/**
 * Counterfactuals for each row, cheapest first. An empty list means that none was found, which proves nothing.
 * A row that is already accepted is its own answer, at no cost.
 * @throws OutOfTime when the problem's deadline passes.
 */
export async function findCounterfactuals(
  generator: CounterfactualGenerator,
  problem: Problem,
  origins: readonly Row[],
): Promise<Counterfactual[][]> {
  const { decider, space } = problem;
  const before = await decider.decide(stackRows(origins, space.length));
  const refused = [...origins.keys()].filter((index) => before.accepted[index] === 0);
  const proposed = await generator.propose(
    problem,
    refused.map((index) => origins[index]),
  );
  const proposals = origins.map((origin, index): Row[] => (before.accepted[index] ? [origin.slice()] : []));
  refused.forEach((index, i) => (proposals[index] = proposed[i]));

  // Generators are not trusted: every answer is checked against the constraints and scored afresh.
  const permitted = proposals.map((rows, index) => rows.filter((row) => isPermitted(space, origins[index], row)));
  const after = await decider.decide(stackRows(permitted.flat(), space.length));
  let next = 0;
  return permitted.map((rows, index) =>
    rows
      .filter(() => after.accepted[next++] === 1)
      .map((row) => ({ row, cost: costOf(space, origins[index], row) }))
      .sort((a, b) => a.cost - b.cost),
  );
}
