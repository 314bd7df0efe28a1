// Two ways to share out the gap between a row's output and one background row's. Only the features in which the two
// rows differ can earn anything, so the others cost no model call.
import type { Row } from "../models/rows.js";
import type { Slot, WeightedOutputs } from "./weighted-outputs.js";

/** A row whose own output is already known. */
export interface KnownRow {
  readonly row: Row;
  readonly slot: Slot;
}

export interface Subject extends KnownRow {
  /** Where its first feature's value lies among the totals. */
  readonly firstTotal: number;
}

export function differs(a: number, b: number): boolean {
  return a !== b && !(Number.isNaN(a) && Number.isNaN(b));
}

/** Shapley's formula over every subset of `players`. */
export function enumerate(
  sums: WeightedOutputs,
  subject: Subject,
  background: KnownRow,
  players: readonly number[],
  weight: number,
): void {
  const active = players.filter((j) => differs(subject.row[j], background.row[j]));
  const everyone = 2 ** active.length - 1;
  // shares[s] = s!(m − s − 1)!/m!, the weight of joining s others among m players.
  const shares = [weight / active.length];
  for (let s = 1; s < active.length; s++) shares.push((shares[s - 1] * s) / (active.length - s));

  const slots = [background.slot];
  const mixed = background.row.slice();
  for (let subset = 1; subset <= everyone; subset++) {
    let size = 0;
    active.forEach((j, bit) => {
      size += (subset >> bit) & 1;
      mixed[j] = (subset >> bit) & 1 ? subject.row[j] : background.row[j];
    });
    slots.push(subset === everyone ? subject.slot : sums.ask(mixed));
    active.forEach((j, bit) => {
      if ((subset >> bit) & 1)
        sums.credit(subject.firstTotal + j, slots[subset], slots[subset ^ (1 << bit)], shares[size - 1]);
    });
  }
}

/**
 * Lets the features join in `order`, each earning the change that it makes. A later subject shares the first one's
 * model calls until a feature joins in which they differ.
 */
export function walk(
  sums: WeightedOutputs,
  subjects: readonly Subject[],
  background: KnownRow,
  order: readonly number[],
  weight: number,
): void {
  const leader = subjects[0].row;
  const leaderSlots = new Array<Slot>(order.length);
  const mixed = new Float64Array(leader.length);
  subjects.forEach(({ row, slot, firstTotal }, index) => {
    let last = order.length - 1;
    while (last >= 0 && !differs(row[order[last]], background.row[order[last]])) last--;
    mixed.set(background.row);
    let before = background.slot;
    let shared = index > 0;
    for (let step = 0; step < order.length; step++) {
      const j = order[step];
      shared &&= !differs(row[j], leader[j]);
      if (differs(row[j], mixed[j])) {
        mixed[j] = row[j];
        const after = step === last ? slot : shared ? leaderSlots[step] : sums.ask(mixed);
        sums.credit(firstTotal + j, after, before, weight);
        before = after;
      }
      if (index === 0) leaderSlots[step] = before;
    }
  });
}
