import { byLoss, type Loss, LOSSES } from "../outcomes/losses.js";
import { ordinaryEffect } from "../profile/variation.js";
import type { Rules } from "../settings/rules.js";
import { normalTail } from "../stats/distributions.js";
import { mergeMoments, type Moments, NO_MOMENTS } from "../stats/moments.js";
import type { Finding, OutcomeMonitor } from "./monitor.js";
import { fromTo, percent } from "./wording.js";

const FIGURES = {
  wrong: { name: "accuracy", limit: "accuracyDrop" },
  missed: { name: "recall", limit: "recallDrop" },
  needless: { name: "precision", limit: "precisionDrop" },
  absoluteError: { name: "mae", limit: "errorIncrease" },
} as const satisfies Record<Loss, { name: string; limit: keyof Rules["performance"] }>;

/** Labels are gathered until there are this many, however many windows that takes. */
export const LEAST_LABELS = 200;
/** When the reference has fewer labels than {@link LEAST_LABELS}, this many first ones stand in for it. */
const BASELINE_LABELS = 1000;
const LEAST_ROWS = 30;
const FALSE_ALARM_RATE = 0.001;

type Losses = Readonly<Record<Loss, Moments>>;

interface PerformanceState {
  readonly firstLabels: Losses;
  readonly gathered: Losses;
}

const NO_LOSSES: Losses = byLoss(() => NO_MOMENTS);
const labelsIn = (losses: Losses): number => losses.wrong.count + losses.absoluteError.count;

/** Measured performance that is worse than the reference's. Estimates never raise an alert. */
export const performanceMonitor: OutcomeMonitor<PerformanceState> = {
  name: "performance",
  kind: "performance",
  judge({ profile, outcomes }, rules, state = { firstLabels: NO_LOSSES, gathered: NO_LOSSES }) {
    const withLatest = (losses: Losses): Losses =>
      byLoss((loss) => mergeMoments(losses[loss], outcomes.trusted().labels.toState().losses[loss]));
    const pinned = byLoss((loss) => profile.baselines[loss].moments);
    const hasPinned = labelsIn(pinned) >= LEAST_LABELS;
    if (!hasPinned && labelsIn(state.firstLabels) < BASELINE_LABELS) {
      return { findings: null, state: { ...state, firstLabels: withLatest(state.firstLabels) } };
    }
    const gathered = withLatest(state.gathered);
    if (labelsIn(gathered) < LEAST_LABELS) return { findings: null, state: { ...state, gathered } };

    const findings = LOSSES.flatMap((loss): Finding[] => {
      const [before, now] = [(hasPinned ? pinned : state.firstLabels)[loss], gathered[loss]];
      const limit = rules.performance[FIGURES[loss].limit];
      if (limit === null || Math.min(before.count, now.count) < LEAST_ROWS) return [];
      const rise = now.mean - before.mean;
      const least = loss === "absoluteError" ? limit * before.mean : limit;
      if (rise < least || rise <= ordinaryEffect(profile.baselines[loss].variation, now.count)) return [];
      const variance = Math.max(before.squares / before.count, now.squares / now.count);
      if (normalTail(rise / Math.sqrt(variance * (1 / before.count + 1 / now.count))) > FALSE_ALARM_RATE) return [];
      const { name } = FIGURES[loss];
      const clause =
        loss === "absoluteError"
          ? `the mean absolute error rose from ${fromTo(before.mean, now.mean)}`
          : `${name} fell from ${percent(1 - before.mean)} to ${percent(1 - now.mean)}`;
      return [{ kind: "performance", topic: name, subjects: [name], clause, weight: Math.min(rise / least, 1e6) }];
    });
    return { findings, state: { ...state, gathered: NO_LOSSES } };
  },
};
