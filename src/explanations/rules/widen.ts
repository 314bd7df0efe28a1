// From a row's very values to ranges that other rows fall in and a person can remember.
import { ANY_VALUE, LARGEST, MISSING, type Run, type ValueSet } from "../../models/value-set.js";
import type { Marginal } from "./marginals.js";
import type { Condition, Holds } from "./rule.js";

const DIGITS = [2, 3, 4];
/** How many more rows a range may take in, as multiples of those that it has. */
const STRETCHES = [8, 3, 1, 0.3];
/** Shares of the rows on each side of the own value, for a range with two ends. */
const NEIGHBOURHOODS = [0.15, 0.05];

/** Gives each condition in turn the first of its options with which the rule still holds. */
export async function widen(
  start: readonly Condition[],
  optionsOf: (condition: Condition) => ValueSet[],
  holds: Holds,
): Promise<readonly Condition[]> {
  let conditions = start;
  for (const [place, condition] of start.entries()) {
    for (const values of optionsOf(condition)) {
      const wider = conditions.with(place, { ...condition, values });
      if (!(await holds(wider))) continue;
      conditions = wider;
      break;
    }
  }
  return conditions;
}

/** The range with its ends moved outwards to take in more rows, furthest first, or else only to rounder numbers. */
export function stretched({ values }: Condition, marginal: Marginal): ValueSet[] {
  const [run, ...rest] = values;
  if (run[0] === MISSING) return [];
  const share = marginal.weightOf([run]) / marginal.weightOf(ANY_VALUE);
  const options = [
    ...STRETCHES.map((factor) => outwards(around(run, marginal, factor * share), 2)),
    ...DIGITS.map((digits) => outwards(run, digits)),
  ];
  return options
    .filter((wider, i) => ![run, ...options.slice(0, i)].some(([low, high]) => low === wider[0] && high === wider[1]))
    .map((wider) => [wider, ...rest]);
}

/** Open on one side, the one with more rows first, or else a neighbourhood. */
export function opened({ values }: Condition, marginal: Marginal): ValueSet[] {
  const [run, ...rest] = values;
  if (run[0] === MISSING) return [];
  const [low, high] = outwards(run, 3);
  const open: Run[] = [
    [low, LARGEST],
    [-LARGEST, high],
  ];
  const near = NEIGHBOURHOODS.map((share) => outwards(around(run, marginal, share), 3));
  return [...open.sort((a, b) => marginal.weightOf([b]) - marginal.weightOf([a])), ...near]
    .filter((wider) => marginal.weightOf([wider]) > marginal.weightOf([run]))
    .map((wider) => [wider, ...rest]);
}

/** Takes in this share of the rows more on each side. */
function around([low, high]: Run, marginal: Marginal, share: number): Run {
  const total = marginal.weightOf(ANY_VALUE);
  const from = marginal.quantile(Math.max(0, 1 - marginal.weightOf([[low, MISSING]]) / total - share));
  const to = marginal.quantile(Math.min(1, marginal.weightOf([[-LARGEST, high]]) / total + share));
  return [from < low ? from : low, to > high ? to : high];
}

function outwards([low, high]: Run, digits: number): Run {
  return [roundedDown(low, digits), -roundedDown(-high, digits) + 0];
}

/** The largest number of so many significant digits that is not above the value. */
export function roundedDown(value: number, digits: number): number {
  if (Math.abs(value) === LARGEST) return value;
  const nearest = Number(value.toPrecision(digits));
  if (nearest <= value) return nearest;
  return Number((nearest - 10 ** (Math.floor(Math.log10(Math.abs(value))) - digits + 1)).toPrecision(digits));
}
