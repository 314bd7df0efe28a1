import { LABEL } from "../../events/column-batch.js";
import { type Row, rowAt, stackRows } from "../../models/rows.js";
import { type CodedFeature, codingOf } from "../../training/row-coding.js";
import type { AuditContext, Check } from "../check.js";
import { comparePairs, gradeRise } from "../paired.js";
import { truthOf } from "../performance/truth.js";
import { modeOf } from "../policy.js";
import { searchSample } from "../recourse/search-both.js";
import { type Assessment, furtherFindingOf, remarkOn, type Scope, skipped, tooFew } from "../remarks.js";
import { metricsOf } from "../shares.js";
import { rounded, signedPercent, withInterval } from "../wording.js";
import { RealRows } from "./measures.js";

const MOST_REAL_ROWS = 400;
/** Every counterfactual is compared with every other. */
const MOST_COUNTERFACTUALS = 1000;
/** The estimate of IP* needs this many. */
const LEAST_ROWS = 3;

/** Do the cheapest ways to be accepted look less like real accepted rows under the candidate? */
export const plausibility: Check = {
  name: "plausibility",
  needs: ["labels"],
  async run(context, onProgress) {
    const { settings, table, groups } = context;
    if (modeOf("cost-of-recourse", settings.checks) === "off") {
      return skipped("It judges the counterfactuals of cost-of-recourse, which the policy turns off.");
    }
    const { sample, searched } = await searchSample(context, onProgress);
    const least = Math.max(settings.minRows, LEAST_ROWS);
    const solved = (rows: readonly number[]): (readonly [Row, Row])[] =>
      rows.slice(0, MOST_COUNTERFACTUALS).flatMap((row) => {
        const { baseline, candidate } = searched.get(row) ?? {};
        return baseline && candidate ? [[baseline.row, candidate.row] as const] : [];
      });
    const target = await targetOf(context, least);
    if (target.rows.length < least && solved(sample.overall).length >= least) {
      return skipped(`Only ${target.rows.length} rows are ${target.kind}, too few to compare counterfactuals with.`);
    }
    const real = new RealRows(
      target.rows.map((row) => rowAt(table.rows, row)),
      featuresOf(context),
    );

    const assess = ({ group, suffix, leeway }: Scope): Assessment => {
      const pairs = solved(group ? sample.byGroup[groups.indexOf(group)] : sample.overall);
      const who = `refused rows${suffix}`;
      if (pairs.length < least)
        return { remarks: [tooFew(pairs.length, `solved ${who}`, least)], metrics: { rows: pairs.length } };
      const distance = comparePairs(
        pairs.map(([a, b]) => [real.implausibilityOf(a), real.implausibilityOf(b)]),
        settings.seed,
      );
      const [before, after] = [0, 1].map((side) => real.mmdParts(pairs.map((pair) => pair[side])));
      const mmd = comparePairs(
        before.map((part, i) => [part, after[i]]),
        settings.seed,
      );
      const sentence =
        `The distance from the counterfactuals of ${pairs.length} ${who} to ${target.kind} rows goes from ` +
        `${rounded(distance.baseline)} to ${rounded(distance.candidate)}: ${withInterval(distance.change, signedPercent)}`;
      const status = gradeRise(distance.change, leeway * settings.limits.implausibilityIncrease);
      const beside = `Those rows lie ${rounded(real.implausibility)} from each other.${target.caveat}`;
      return {
        remarks: [remarkOn(status, sentence, "limits.implausibilityIncrease"), { status: "pass", text: beside }],
        metrics: metricsOf({
          rows: pairs.length,
          baselineImplausibility: distance.baseline,
          candidateImplausibility: distance.candidate,
          implausibilityChange: distance.change,
          realImplausibility: real.implausibility,
          baselineMmd: mmd.baseline,
          candidateMmd: mmd.candidate,
          mmdDifference: mmd.difference,
          kernelLength: real.length,
        }),
      };
    };
    return furtherFindingOf(context, assess);
  },
};

/** Real rows of the class that the counterfactuals reach: by their labels, or else by the baseline's word. */
async function targetOf(
  context: AuditContext,
  least: number,
): Promise<{ rows: number[]; kind: string; caveat: string }> {
  const { order, outputs, baseline } = context;
  const labels = outputs.get(LABEL);
  const deserved = labels && (await truthOf(context, labels, baseline)).deserved;
  const labelled = order.filter((row) => deserved?.[row] === 1).slice(0, MOST_REAL_ROWS);
  if (labelled.length >= least) return { rows: labelled, kind: "favourably labelled", caveat: "" };
  const rows = order.filter((row) => baseline.decisions.accepted[row]).slice(0, MOST_REAL_ROWS);
  return { rows, kind: "accepted", caveat: " For want of labels, they are those that the baseline accepts." };
}

/** Those that either version reads, with their spread in the rows that both score. */
function featuresOf({ table, order, baseline, candidate }: AuditContext): readonly CodedFeature[] {
  const rows = stackRows(
    order.map((row) => rowAt(table.rows, row)),
    table.rows.width,
  );
  return codingOf({ ...table, rows }).features.filter(({ feature }) =>
    [baseline, candidate].some(({ decider }) => decider.model.uses[feature] !== "unused"),
  );
}
