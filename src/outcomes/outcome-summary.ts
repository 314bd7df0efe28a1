import { type ColumnBatch, LABEL } from "../events/column-batch.js";
import type { Calibration } from "./calibration.js";
import { addExpected, type ExpectedTally, expectedTallyOf, NOTHING_EXPECTED } from "./expected-tally.js";
import { GroupTallies, type GroupTalliesState } from "./group-tallies.js";
import { groupingsOf, type GroupRule } from "./groups.js";
import { LabelTally, type LabelTallyState } from "./label-tally.js";
import type { Loss, LossBaseline } from "./losses.js";
import type { OutcomeRule } from "./outcome-rule.js";
import { type Outcomes, readOutcomes } from "./read-outcomes.js";

/** The part of the reference profile that concerns decisions and labels. */
export interface OutcomeProfile {
  readonly rule: OutcomeRule;
  readonly groups: GroupRule;
  readonly calibration: Calibration | null;
  readonly baselines: Readonly<Record<Loss, LossBaseline>>;
}

export interface OutcomeSummaryState {
  readonly groups: GroupTalliesState;
  readonly labels: LabelTallyState;
  readonly expected: ExpectedTally;
}

const MOST_UNUSABLE_SHARE = 0.05;

/** Decisions and labels, overall and per group. It is the only part of a window that changes after it closes. */
export class OutcomeSummary {
  constructor(
    readonly groups = new GroupTallies(),
    readonly labels = new LabelTally(),
    public expected = NOTHING_EXPECTED,
  ) {}

  static fromState(state: OutcomeSummaryState): OutcomeSummary {
    return new OutcomeSummary(GroupTallies.fromState(state.groups), LabelTally.fromState(state.labels), state.expected);
  }

  /** Counts predictions, and any labels that came with them. */
  addPredictions(profile: OutcomeProfile, batch: ColumnBatch, outcomes: Outcomes): void {
    const { rule, calibration } = profile;
    this.groups.add({ groupings: groupingsOf(profile.groups, batch), outcomes, labelsOnly: false });
    if (batch.outputs.has(LABEL)) this.labels.add({ rule, outcomes });
    if (calibration !== null)
      this.expected = addExpected(this.expected, expectedTallyOf(rule.task, calibration, outcomes));
  }

  /** Counts the labels of rows whose predictions were counted earlier. */
  addLateLabels(profile: OutcomeProfile, batch: ColumnBatch): void {
    const outcomes = readOutcomes(profile.rule, batch);
    this.groups.add({ groupings: groupingsOf(profile.groups, batch), outcomes, labelsOnly: true });
    this.labels.add({ rule: profile.rule, outcomes });
  }

  /** When many labels match no class, those that do are probably misread too: 1 and 2 against 0 and 1, say. */
  get labelsAreReadable(): boolean {
    const { labelled, unusable } = this.labels.toState();
    return unusable <= MOST_UNUSABLE_SHARE * (labelled + unusable);
  }

  /** Itself, or when its labels cannot be read, a copy in which all of them count as unusable. */
  trusted(): OutcomeSummary {
    if (this.labelsAreReadable) return this;
    const { labelled, unusable } = this.labels.toState();
    const labels = LabelTally.fromState({ ...new LabelTally().toState(), unusable: labelled + unusable });
    return new OutcomeSummary(this.groups.withoutLabels(), labels, this.expected);
  }

  merge(other: OutcomeSummary): void {
    this.groups.merge(other.groups);
    this.labels.merge(other.labels);
    this.expected = addExpected(this.expected, other.expected);
  }

  toState(): OutcomeSummaryState {
    return { groups: this.groups.toState(), labels: this.labels.toState(), expected: this.expected };
  }
}
