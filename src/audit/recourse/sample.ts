import type { AuditContext } from "../check.js";

export interface RecourseSample {
  /** A fair sample of the refused rows. The overall figures rest on these alone. */
  readonly overall: readonly number[];
  /** Those, and further rows of small groups. Each group's members among them are what its figures rest on. */
  readonly byGroup: readonly (readonly number[])[];
  readonly all: readonly number[];
}

/**
 * Rows that either version refuses. Taking only those that both refuse would hide the people whom the candidate
 * newly turns away. Small groups are topped up to twice `minRows`, which at most doubles the number of searches.
 */
export function sampleRefused({ baseline, candidate, order, groups, settings }: AuditContext): RecourseSample {
  const refused = order.filter((row) => !baseline.decisions.accepted[row] || !candidate.decisions.accepted[row]);
  const overall = refused.slice(0, settings.rows);
  const all = new Set(overall);
  const byGroup = groups.map(({ members }) => {
    const sampled = overall.filter((row) => members[row] === 1);
    const toppedUp = refused.filter((row) => members[row] === 1).slice(0, 2 * settings.minRows);
    const added = toppedUp.filter((row) => !all.has(row));
    if (toppedUp.length <= sampled.length || all.size + added.length > 2 * settings.rows) return sampled;
    for (const row of added) all.add(row);
    return toppedUp;
  });
  return { overall, byGroup, all: [...all] };
}
