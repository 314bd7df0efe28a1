// Puts rules into words.
import { rowAt, type Rows } from "../../models/rows.js";
import { contains, LARGEST, MISSING, type Run } from "../../models/value-set.js";
import type { FeatureSchema } from "../../profile/schema.js";
import type { Marginal } from "./marginals.js";
import type { StatedCondition, StatedPrecision, StatedRule } from "./report.js";
import { type Condition, meets, type Precision, type Rule, type Tier } from "./rule.js";
import { roundedDown } from "./widen.js";

/** The rows that rules are counted under and checked against. */
export interface Traffic {
  readonly features: readonly FeatureSchema[];
  readonly rows: Rows;
  readonly marginals: readonly Marginal[];
  readonly distribution: StatedRule["distribution"];
}

const MOST_LISTED = 6;
/** With no more distinct values than this, a range that holds one of them is given as that value. */
const FEW_VALUES = 12;

export function matchingRows({ rows }: Traffic, conditions: readonly Condition[]): number[] {
  const matching: number[] = [];
  for (let row = 0; row < rows.count; row++) if (meets(rowAt(rows, row), conditions)) matching.push(row);
  return matching;
}

/** @param hasClass Whether the model gives a row of the traffic the rule's class. */
export function stateRule(traffic: Traffic, rule: Rule, tier: Tier, hasClass: (row: number) => boolean): StatedRule {
  const { features, marginals, rows, distribution } = traffic;
  // The search drops from the front, so the conditions that matter most are the last.
  const conditions = rule.conditions
    .toReversed()
    .map((condition) => stateCondition(condition, features[condition.feature], marginals[condition.feature]));
  const matching = matchingRows(traffic, rule.conditions);
  const hasChoice = ({ text }: StatedCondition): boolean => conditions.length > 1 && / or /.test(text);
  return {
    text: conditions.map((condition) => (hasChoice(condition) ? `(${condition.text})` : condition.text)).join(" and "),
    conditions,
    precision: statePrecision(rule.precision, tier, rule.isCertain),
    distribution,
    certain: rule.isCertain,
    minimal: rule.minimal,
    recent: { rows: rows.count, matching: matching.length, agreeing: matching.filter(hasClass).length },
  };
}

export function statePrecision(precision: Precision, tier: Tier, isCertain = false): StatedPrecision {
  // Rounding must not make 99.96% read as always, nor a bound read as tighter than it is.
  const down = (share: number): string => `${Math.floor(1000 * share + 1e-6) / 10}%`;
  const up = (share: number): string => `${Math.ceil(1000 * share - 1e-6) / 10 + 0}%`;
  const { estimate, low, high } = precision;
  const texts = {
    exact: `${down(estimate)} of the time (exact)`,
    bounded: `${down(low) === up(high) ? "" : `${down(low)} to `}${up(high)} of the time (bounded)`,
    statistical: `about ${down(estimate)} of the time (statistical: ${down(low)} to ${up(high)})`,
  };
  const proof = tier === "statistical" ? "no feature is left free" : "proven";
  return { ...precision, tier, text: isCertain ? `every time (${proof})` : texts[tier] };
}

function stateCondition({ values, own }: Condition, schema: FeatureSchema, marginal: Marginal): StatedCondition {
  const feature = schema.name;
  const missing = contains(values, NaN);
  const stated = (words: string): string => `${feature} is ${words}${missing ? " or missing" : ""}`;
  const run = values.find(([low]) => low !== MISSING);
  if (run === undefined) return { feature, text: `${feature} is missing`, values: [], missing };
  if (schema.kind === "categorical") {
    const [within, outside] = [true, false].map((wanted) =>
      schema.levels.filter((_, level) => contains(values, level) === wanted),
    );
    const isMost = within.length > 3 && outside.length < within.length;
    const allBut = outside.length === 0 ? "any value seen" : `any value seen but ${listed(outside, "and")}`;
    return { feature, text: stated(isMost ? allBut : listed(within, "or")), values: within, missing };
  }
  const [min, max] = readable(run, own, marginal);
  const bounds = { ...(min > -LARGEST && { min }), ...(max < LARGEST && { max }) };
  return { feature, text: stated(rangeText(min, max)), ...bounds, missing };
}

function rangeText(min: number, max: number): string {
  if (min === max) return String(min);
  if (min === -LARGEST) return max === LARGEST ? "any number" : `at most ${max}`;
  return max === LARGEST ? `at least ${min}` : `from ${min} to ${max}`;
}

/** Moves each end inwards to a short number, past no value of any row. The rule stays true and its figures the same. */
function readable(run: Run, own: number, marginal: Marginal): Run {
  const inside = [...marginal.keysIn(run), ...(contains([run], own) ? [own] : [])];
  if (inside.length === 0) return run;
  const least = inside.reduce((a, b) => Math.min(a, b));
  const most = inside.reduce((a, b) => Math.max(a, b));
  if (least === most && (marginal.keys.length <= FEW_VALUES || least === 0)) return [least, most];
  return [-shortestUpTo(-run[0], -least) + 0, shortestUpTo(run[1], most)];
}

function shortestUpTo(end: number, least: number): number {
  // Beside 0, float32 leaves a sliver that holds nothing.
  if (least <= 0 && end >= 0 && (least === 0 || end < 1e-6) && end < 1) return 0;
  for (let digits = 1; digits <= 16; digits++) {
    const shorter = roundedDown(end, digits);
    if (shorter >= least) return shorter;
  }
  return end;
}

function listed(names: readonly string[], word: string): string {
  const shown =
    names.length > MOST_LISTED ? [...names.slice(0, MOST_LISTED - 1), `${names.length - MOST_LISTED + 1} more`] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(", ")} ${word} ${shown.at(-1)}` : shown[0];
}
