import { LIMITS } from "../events/limits.js";
import type { Sketch } from "../sketches/sketch.js";
import { type Grouping, INTERSECTION } from "./groups.js";
import type { Outcomes } from "./read-outcomes.js";

export interface GroupTally {
  rows: number;
  /** Rows whose decision is known, and those of them that were selected. */
  decided: number;
  selected: number;
  truePositives: number;
  falsePositives: number;
  falseNegatives: number;
  trueNegatives: number;
  /** Rows with both a score and a label; the sum of their scores; how many of them are positive. */
  scored: number;
  scoreSum: number;
  scoredPositives: number;
}

export interface AttributeTally {
  readonly attributes: readonly string[];
  readonly groups: Map<string, GroupTally>;
  /** Rows in groups past the cap. They are not a group and are never compared. */
  overflow: number;
}

export interface GroupedOutcomes {
  readonly groupings: readonly Grouping[];
  readonly outcomes: Outcomes;
  /** True for late labels, whose rows and decisions were counted when they were predicted. */
  readonly labelsOnly: boolean;
}

export type GroupTalliesState = readonly AttributeTally[];

export const MOST_GROUPS = 64;
/** Every attribute that one event may carry, and the pairs among the first few. */
const MOST_ATTRIBUTES = LIMITS.attributes + 8;

function emptyTally(): GroupTally {
  return {
    rows: 0,
    decided: 0,
    selected: 0,
    truePositives: 0,
    falsePositives: 0,
    falseNegatives: 0,
    trueNegatives: 0,
    scored: 0,
    scoreSum: 0,
    scoredPositives: 0,
  };
}

/** Decisions and confusion counts per protected group. */
export class GroupTallies implements Sketch<GroupedOutcomes, GroupTalliesState> {
  readonly byName = new Map<string, AttributeTally>();

  static fromState(state: GroupTalliesState): GroupTallies {
    const tallies = new GroupTallies();
    for (const { attributes, groups, overflow } of state) tallies.absorb(attributes, groups, overflow);
    return tallies;
  }

  add({ groupings, outcomes, labelsOnly }: GroupedOutcomes): void {
    for (const { attributes, groups, indices } of groupings) {
      const tallies = groups.map(emptyTally);
      const used = new Uint8Array(groups.length);
      for (let row = 0; row < indices.length; row++) {
        if (Number.isNaN(indices[row])) continue;
        used[indices[row]] = 1;
        countRow(tallies[indices[row]], outcomes, row, labelsOnly);
      }
      const named = groups.map((group, index) => [group, tallies[index]] as const).filter((_, index) => used[index]);
      // Larger groups go first, so that it is the small ones that meet the cap.
      if (named.length > 0)
        this.absorb(
          attributes,
          named.sort((a, b) => b[1].rows - a[1].rows),
          0,
        );
    }
  }

  merge(other: GroupTallies): void {
    for (const { attributes, groups, overflow } of other.byName.values()) this.absorb(attributes, groups, overflow);
  }

  withoutLabels(): GroupTallies {
    const copy = GroupTallies.fromState(this.toState());
    for (const { groups } of copy.byName.values()) {
      for (const [group, { rows, decided, selected }] of groups)
        groups.set(group, { ...emptyTally(), rows, decided, selected });
    }
    return copy;
  }

  toState(): GroupTalliesState {
    return [...this.byName.values()];
  }

  private absorb(
    attributes: readonly string[],
    groups: Iterable<readonly [string, GroupTally]>,
    overflow: number,
  ): void {
    const name = attributes.join(INTERSECTION);
    const own = this.byName.get(name) ?? { attributes, groups: new Map<string, GroupTally>(), overflow: 0 };
    if (this.byName.size < MOST_ATTRIBUTES) this.byName.set(name, own);
    own.overflow += overflow;
    for (const [group, tally] of groups) {
      if (!own.groups.has(group) && own.groups.size < MOST_GROUPS) own.groups.set(group, emptyTally());
      const total = own.groups.get(group);
      if (total === undefined) own.overflow += tally.rows;
      else for (const field of Object.keys(total) as (keyof GroupTally)[]) total[field] += tally[field];
    }
  }
}

function countRow(tally: GroupTally, outcomes: Outcomes, row: number, labelsOnly: boolean): void {
  const selected = outcomes.selected[row];
  const deserved = outcomes.deserved[row];
  if (!labelsOnly) {
    tally.rows++;
    if (selected >= 0) tally.decided++;
    if (selected === 1) tally.selected++;
  }
  if (Number.isNaN(deserved)) return;
  if (selected === 1) tally[deserved === 1 ? "truePositives" : "falsePositives"]++;
  else if (selected === 0) tally[deserved === 1 ? "falseNegatives" : "trueNegatives"]++;
  if (Number.isNaN(outcomes.score[row])) return;
  tally.scored++;
  tally.scoreSum += outcomes.score[row];
  tally.scoredPositives += deserved;
}
