import { GROUP_RATES } from "../evaluation/fairness-report.js";
import type { Rules } from "../settings/rules.js";
import { rateOf } from "../stats/proportions.js";
import { type Disparity, type DisparityLimit, type DisparityState, stepDisparity } from "./disparity.js";
import type { Finding, OutcomeMonitor } from "./monitor.js";
import { percent, quote } from "./wording.js";

const FIGURES = {
  impactRatio: { rate: "selectionRate", by: "ratio", words: "selection rate" },
  parityDifference: { rate: "selectionRate", by: "gap", words: "selection rate" },
  equalOpportunity: { rate: "truePositiveRate", by: "gap", words: "true-positive rate" },
  falsePositiveGap: { rate: "falsePositiveRate", by: "gap", words: "false-positive rate" },
  predictiveParity: { rate: "precision", by: "gap", words: "precision" },
} as const satisfies Record<keyof Rules["fairness"], unknown>;

type Figure = keyof typeof FIGURES;

interface Track {
  readonly figure: Figure;
  readonly attributes: readonly string[];
  readonly disparity: DisparityState;
  readonly finding: Finding | null;
  /** Judgements since its attribute last had rows. */
  readonly absent: number;
}

/** An attribute that has been gone this long is forgotten, with its finding. */
const LONGEST_ABSENCE = 96;

/** Groups whose rates differ by more than a limit, with the whole interval beyond it. */
export const fairnessMonitor: OutcomeMonitor<ReadonlyMap<string, Track>> = {
  name: "fairness",
  kind: "fairness",
  judge({ outcomes }, rules, before) {
    const figures = (Object.keys(FIGURES) as Figure[]).filter((figure) => rules.fairness[figure] !== null);
    const tracks = new Map<string, Track>();
    for (const [key, track] of before ?? []) {
      if (track.absent < LONGEST_ABSENCE && figures.includes(track.figure))
        tracks.set(key, { ...track, absent: track.absent + 1 });
    }
    const comparisons = [...outcomes.trusted().groups.byName].flatMap(([name, { attributes, groups }]) =>
      figures.flatMap((figure) => {
        const shares = [...groups].map(([group, tally]) => [group, GROUP_RATES[FIGURES[figure].rate](tally)] as const);
        const latest = new Map(shares.filter(([, share]) => share.trials > 0));
        return latest.size === 0 ? [] : [{ name, attributes, figure, latest }];
      }),
    );
    for (const { name, attributes, figure, latest } of comparisons) {
      const key = `${figure}:${name}`;
      const limit = { by: FIGURES[figure].by, value: rules.fairness[figure] as number };
      const { state, disparity } = stepDisparity(tracks.get(key)?.disparity, latest, limit, comparisons.length);
      const finding = disparity && findingOf(name, attributes, figure, limit, disparity);
      tracks.set(key, { figure, attributes, disparity: state, finding, absent: 0 });
    }
    // An intersection is news only when neither of its attributes shows the gap by itself.
    const shownAlone = (figure: Figure, attribute: string): boolean =>
      Boolean(tracks.get(`${figure}:${attribute}`)?.finding);
    const findings = [...tracks.values()].flatMap(({ figure, attributes, finding }) =>
      finding === null || (attributes.length > 1 && attributes.some((attribute) => shownAlone(figure, attribute)))
        ? []
        : [finding],
    );
    return { findings, state: tracks };
  },
};

function findingOf(
  name: string,
  attributes: readonly string[],
  figure: Figure,
  limit: DisparityLimit,
  { low, high, windows }: Disparity,
): Finding {
  const [lowRate, highRate] = [rateOf(low[1]), rateOf(high[1])];
  const gap = highRate - lowRate;
  const verdict =
    limit.by === "ratio"
      ? `a ratio of ${(lowRate / highRate).toFixed(2)}, under the limit of ${limit.value}`
      : `a gap of ${(100 * gap).toFixed(0)} points, over the limit of ${Number((100 * limit.value).toFixed(1))}`;
  return {
    kind: "fairness",
    topic: figure,
    subjects: attributes,
    clause:
      `by ${quote(name)}, the ${FIGURES[figure].words} is ${percent(lowRate)} for ${quote(low[0])} and ` +
      `${percent(highRate)} for ${quote(high[0])}${windows > 1 ? ` over the last ${windows} windows` : ""} (${verdict})`,
    weight: limit.by === "ratio" ? gap / highRate : gap,
    proven: true,
  };
}
