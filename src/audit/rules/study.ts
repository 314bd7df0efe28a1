// The baseline's rules for a sample of rows, each measured under the candidate and set beside the candidate's own.
import { labelsOf } from "../../explanations/rules/contests.js";
import { marginalsOf } from "../../explanations/rules/marginals.js";
import { foldingOf } from "../../explanations/rules/one-hot.js";
import { type Reasoner, reasonerOf } from "../../explanations/rules/reasoner.js";
import { exactly, type Precision, type Rule } from "../../explanations/rules/rule.js";
import { matchingRows, type Traffic } from "../../explanations/rules/state.js";
import { plainLabel } from "../../models/decider.js";
import { rowAt, stackRows } from "../../models/rows.js";
import type { AuditContext, Version } from "../check.js";

/** Searching on a quarter of the draws keeps the check cheap. Rules are confirmed and measured on all of them. */
const EFFORT = 0.25;

export interface Side {
  readonly reasoner: Reasoner;
  /** The class of each row of the traffic. */
  readonly labels: Int32Array;
}

export interface TestedRule {
  /** The row that both rules explain. */
  readonly row: number;
  readonly rule: Rule;
  readonly successor: Rule;
  readonly underCandidate: Precision;
  /** The rows that meet the rule and get its class from the baseline. */
  readonly held: readonly number[];
  /** Those of them that the candidate decides otherwise. */
  readonly overturned: readonly number[];
  /** How many of the rows that meet it get its class from the candidate. */
  readonly agreeing: number;
}

export interface Study {
  readonly traffic: Traffic;
  /** The table's columns behind each of the traffic's features. */
  readonly sources: readonly (readonly string[])[];
  readonly baseline: Side;
  readonly candidate: Side;
  readonly tested: readonly TestedRule[];
}

export async function studyRules(context: AuditContext, onProgress: (fraction: number) => void): Promise<Study> {
  const { table, order, settings, deadline } = context;
  const { count, precision, distribution } = settings.rules;
  const scored = stackRows(
    order.map((row) => rowAt(table.rows, row)),
    table.rows.width,
  );
  const folding = foldingOf({ ...table, rows: scored });
  const [{ features, sources }, rows] = [folding, folding.fold(scored)];
  const marginals = marginalsOf(rows, distribution);
  const traffic = { features, rows, marginals, distribution };

  const sideOf = async ({ decider }: Version): Promise<Side> => {
    const model = folding.wrap(decider.model);
    const decision = { positive: context.positive, threshold: context.threshold };
    const search = { precision, conditions: "ranges", minimal: "local" } as const;
    const inquiry = { model, decision, features, marginals, deadline, settings: search, seed: settings.seed };
    return {
      reasoner: await reasonerOf({ ...inquiry, effort: EFFORT }),
      labels: await labelsOf(model, decision, rows),
    };
  };
  const baseline = await sideOf(context.baseline);
  const candidate = await sideOf(context.candidate);
  const counterparts = counterpartsOf(context);

  const tested: TestedRule[] = [];
  const isCovered = new Uint8Array(rows.count);
  const test = async (row: number): Promise<void> => {
    const label = baseline.labels[row];
    const counterpart = counterparts[label];
    const rule = await baseline.reasoner.find(rowAt(rows, row), label);
    const matching = matchingRows(traffic, rule.conditions);
    const held = matching.filter((other) => baseline.labels[other] === label);
    for (const other of held) isCovered[other] = 1;
    tested.push({
      row,
      rule,
      held,
      overturned: held.filter((other) => candidate.labels[other] !== counterpart),
      agreeing: matching.filter((other) => candidate.labels[other] === counterpart).length,
      underCandidate: counterpart < 0 ? exactly(0) : await candidate.reasoner.measure(rule.conditions, counterpart),
      successor: await candidate.reasoner.find(rowAt(rows, row), candidate.labels[row]),
    });
    onProgress(tested.length / count);
  };

  // Every second rule is of a row whose decision changes. A row that an earlier rule explains gets none of its own.
  const all = [...baseline.labels.keys()];
  const changed = all.filter((row) => candidate.labels[row] !== counterparts[baseline.labels[row]]);
  const byClass = counterparts
    .map((_, label) => all.filter((row) => baseline.labels[row] === label))
    .sort((a, b) => a.length - b.length);
  const queues = byClass.flatMap((ofClass) => [changed, ofClass]);
  for (let turn = 0; tested.length < count && isCovered.includes(0); turn++) {
    const row = queues[turn % queues.length].find((next) => isCovered[next] === 0);
    if (row !== undefined) await test(row);
  }
  return { traffic, sources, baseline, candidate, tested };
}

/** The candidate's index of each of the baseline's classes, or −1 for one that it lacks. */
function counterpartsOf({ baseline, candidate }: AuditContext): number[] {
  const [before, after] = [baseline, candidate].map(({ decider }) => decider.model.classes.map(plainLabel));
  return before.map((name, index) => (before.length === after.length ? index : after.indexOf(name)));
}
