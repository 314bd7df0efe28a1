// The search for a rule where precision can be counted.
import type { Row } from "../../models/rows.js";
import type { ValueSet } from "../../models/value-set.js";
import { type Condition, type Counter, exactly, type Holds, type Rule } from "./rule.js";
import type { RuleSettings } from "./settings.js";
import { dropConditions, dropWeakest, smallestSubset } from "./shorten.js";
import { widen } from "./widen.js";

const ENUMERATION_MS = 2000;
const MOST_IN_TURN = 12;
/** A share that is the wanted precision on paper may come out a rounding below it. */
const ROUNDING = 1e-12;

/**
 * An AXp at a precision of 1, and otherwise a locally minimal, subset-minimal or smallest PAXp.
 * Null when the row is so close to a tie that the structure does not settle its class.
 * @param looser The wider ranges to try for a condition that stays.
 */
export async function countedRule(
  counter: Counter,
  row: Row,
  { precision: least, conditions: form, minimal: wanted }: Omit<RuleSettings, "distribution">,
  looser: (condition: Condition) => ValueSet[],
  enumerationMs = ENUMERATION_MS,
): Promise<Rule | null> {
  const holds: Holds = (conditions) =>
    least === 1
      ? counter.isCertain(conditions)
      : counter.precisionOf(conditions, least - ROUNDING).low >= least - ROUNDING;
  const start = counter.start(row, form === "ranges");
  if (!(await holds(start))) return null;

  let conditions = await dropConditions(start.length > MOST_IN_TURN ? await dropWeakest(start, holds) : start, holds);
  const endMs = Date.now() + enumerationMs;
  const smallestOf = (among: readonly Condition[]): ReturnType<typeof smallestSubset> =>
    smallestSubset(among, conditions, holds, () => Date.now() > endMs);
  // With certainty, precision is monotone, so what is locally minimal is subset-minimal.
  let minimal: Rule["minimal"] = least === 1 ? "subset" : "local";
  const steps = { local: [], subset: ["subset"], smallest: ["subset", "smallest"] } as const;
  for (const step of steps[wanted]) {
    const found: readonly Condition[] | null =
      step === minimal ? null : await smallestOf(step === "subset" ? conditions : start);
    if (found !== null) [conditions, minimal] = [found, step];
  }
  // Other ranges would void what the enumeration has shown.
  if (form === "ranges" && wanted === "local") {
    const wider = await widen(conditions, looser, holds);
    if (wider !== conditions) conditions = await dropConditions(wider, holds);
  }
  const isCertain = counter.isCertain(conditions);
  return { conditions, precision: isCertain ? exactly(1) : counter.precisionOf(conditions), isCertain, minimal };
}
