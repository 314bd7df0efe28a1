import type { FairnessReport, GroupReport, WithIntervals } from "./report.js";
import type { GroupTallies, GroupTally } from "../outcomes/group-tallies.js";
import { finiteOrNull } from "../stats/descriptive.js";
import {
  differenceInterval,
  type Interval,
  rateOf,
  ratioInterval,
  type Share,
  wilsonInterval,
  Z_95,
} from "../stats/proportions.js";

/** The rates that groups are compared on. */
export const GROUP_RATES = {
  selectionRate: (tally) => ({ hits: tally.selected, trials: tally.decided }),
  truePositiveRate: (tally) => ({ hits: tally.truePositives, trials: tally.truePositives + tally.falseNegatives }),
  falsePositiveRate: (tally) => ({ hits: tally.falsePositives, trials: tally.falsePositives + tally.trueNegatives }),
  falseNegativeRate: (tally) => ({ hits: tally.falseNegatives, trials: tally.truePositives + tally.falseNegatives }),
  precision: (tally) => ({ hits: tally.truePositives, trials: tally.truePositives + tally.falsePositives }),
} satisfies Record<string, (tally: GroupTally) => Share>;

type Estimate = { readonly value: number; readonly interval: Interval } | null;

export function reportFairness(tallies: GroupTallies, scoreIsProbability: boolean): Record<string, FairnessReport> {
  const reports = [...tallies.byName].map(([name, { groups, overflow }]): [string, FairnessReport] => {
    const named = [...groups].sort(([a], [b]) => (a < b ? -1 : 1));
    const extremes = (rate: keyof typeof GROUP_RATES): [Share, Share] | null => {
      const shares = named.map(([, tally]) => GROUP_RATES[rate](tally)).filter(({ trials }) => trials > 0);
      shares.sort((a, b) => rateOf(a) - rateOf(b));
      return shares.length < 2 ? null : [shares[0], shares[shares.length - 1]];
    };
    const equalOpportunity = gapOf(extremes("truePositiveRate"));
    const falsePositiveGap = gapOf(extremes("falsePositiveRate"));
    const figures = withIntervals({
      impactRatio: ratioOf(extremes("selectionRate")),
      parityDifference: gapOf(extremes("selectionRate")),
      equalOpportunity,
      falsePositiveGap,
      equalisedOdds: largerOf(equalOpportunity, falsePositiveGap),
      predictiveParity: gapOf(extremes("precision")),
    });
    const groupReports = named.map(([group, tally]) => [group, reportGroup(tally, scoreIsProbability)] as const);
    return [name, { groups: Object.fromEntries(groupReports), overflow, ...figures }];
  });
  return Object.fromEntries(reports);
}

function reportGroup(tally: GroupTally, scoreIsProbability: boolean): GroupReport {
  const rate = (name: keyof typeof GROUP_RATES): Estimate => {
    const share = GROUP_RATES[name](tally);
    return share.trials === 0 ? null : { value: rateOf(share), interval: wilsonInterval(share, Z_95) };
  };
  return {
    count: tally.rows,
    labelled: tally.truePositives + tally.falsePositives + tally.falseNegatives + tally.trueNegatives,
    ...withIntervals({
      selectionRate: rate("selectionRate"),
      truePositiveRate: rate("truePositiveRate"),
      falsePositiveRate: rate("falsePositiveRate"),
      falseNegativeRate: rate("falseNegativeRate"),
      precision: rate("precision"),
      calibrationGap: scoreIsProbability ? calibrationGapOf(tally) : null,
    }),
  };
}

/** The mean score less the share that turned out positive: above 0, the model overrates the group. */
function calibrationGapOf({ scored, scoreSum, scoredPositives }: GroupTally): Estimate {
  if (scored === 0) return null;
  const meanScore = scoreSum / scored;
  const [low, high] = wilsonInterval({ hits: scoredPositives, trials: scored }, Z_95);
  return { value: meanScore - scoredPositives / scored, interval: [meanScore - high, meanScore - low] };
}

function gapOf(pair: [lowest: Share, highest: Share] | null): Estimate {
  return pair && { value: rateOf(pair[1]) - rateOf(pair[0]), interval: differenceInterval(pair[1], pair[0], Z_95) };
}

function ratioOf(pair: [lowest: Share, highest: Share] | null): Estimate {
  if (pair === null || pair[1].hits === 0) return null;
  return { value: rateOf(pair[0]) / rateOf(pair[1]), interval: ratioInterval(pair[0], pair[1], Z_95) };
}

function largerOf(a: Estimate, b: Estimate): Estimate {
  if (a === null || b === null) return null;
  const larger = (end: 0 | 1): number => Math.max(a.interval[end], b.interval[end]);
  return { value: Math.max(a.value, b.value), interval: [larger(0), larger(1)] };
}

function withIntervals<Name extends string>(estimates: Record<Name, Estimate>): WithIntervals<Name> {
  const entries = Object.entries<Estimate>(estimates);
  return {
    ...Object.fromEntries(entries.map(([name, estimate]) => [name, finiteOrNull(estimate?.value ?? NaN)])),
    intervals: Object.fromEntries(entries.map(([name, estimate]) => [name, estimate?.interval ?? null])),
  } as WithIntervals<Name>;
}
