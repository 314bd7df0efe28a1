// Scores the same variants of the same rows on both versions, and counts the decisions that flip.
import { type Row, rowAt, stackRows } from "../../models/rows.js";
import { Random } from "../../stats/random.js";
import type { AuditContext } from "../check.js";
import type { Pair } from "../paired.js";

/** One way of changing a row that ought to leave its decision alone. */
export interface Variation {
  /** Follows "flip", as in "when only sex changes". */
  readonly cause: string;
  /** A changed copy of the table's row; null when it has none. */
  readonly vary: (row: number, random: Random) => Row | null;
}

export interface Flips {
  readonly cause: string;
  /** By row, the share of its variants on which each version's decision flips. */
  readonly shares: ReadonlyMap<number, Pair>;
  /** By row, a variant that flips the candidate alone. */
  readonly witnesses: ReadonlyMap<number, Row>;
  /** How many variants differ from their row at all. */
  readonly changed: number;
}

const ROWS_PER_BATCH = 1000;

export async function countFlips(context: AuditContext, { cause, vary }: Variation): Promise<Flips> {
  const { baseline, candidate, order, table, settings, deadline } = context;
  const sample = order.slice(0, settings.flips.rows);
  const random = new Random(settings.seed);
  const tallies = new Map<number, { draws: number; baseline: number; candidate: number }>();
  const witnesses = new Map<number, Row>();
  let changed = 0;

  for (let start = 0; start < sample.length; start += ROWS_PER_BATCH) {
    deadline.check();
    const trials = sample.slice(start, start + ROWS_PER_BATCH).flatMap((row) =>
      Array.from({ length: settings.flips.draws }, () => vary(row, random))
        .filter((variant) => variant !== null)
        .map((variant) => ({ row, variant })),
    );
    if (trials.length === 0) continue;
    const variants = stackRows(
      trials.map(({ variant }) => variant),
      table.rows.width,
    );
    const [before, after] = [await baseline.decider.decide(variants), await candidate.decider.decide(variants)];
    trials.forEach(({ row, variant }, i) => {
      if (Number.isNaN(before.margins[i]) || Number.isNaN(after.margins[i])) return;
      const onBaseline = before.accepted[i] ^ baseline.decisions.accepted[row];
      const onCandidate = after.accepted[i] ^ candidate.decisions.accepted[row];
      const tally = tallies.get(row) ?? { draws: 0, baseline: 0, candidate: 0 };
      tallies.set(row, {
        draws: tally.draws + 1,
        baseline: tally.baseline + onBaseline,
        candidate: tally.candidate + onCandidate,
      });
      if (onCandidate > onBaseline) witnesses.set(row, variant);
      changed += Number(rowAt(table.rows, row).some((value, j) => !Object.is(value, variant[j])));
    });
  }
  const shares = [...tallies].map(([row, t]): [number, Pair] => [row, [t.baseline / t.draws, t.candidate / t.draws]]);
  return { cause, shares: new Map(shares), witnesses, changed };
}
