import type { Group } from "../groups.js";

export interface Sample {
  /** A fair sample. The overall figures rest on these alone. */
  readonly overall: readonly number[];
  /** Those, followed by further rows of small groups. */
  readonly all: readonly number[];
}

/**
 * The first `count` of the shuffled rows. Each group that can be brought to `least` rows is topped up to a fifth more
 * than that, for as long as the sample stays within twice `count`.
 */
export function sampleWithGroups(
  shuffled: readonly number[],
  groups: readonly Group[],
  count: number,
  least: number,
): Sample {
  const overall = shuffled.slice(0, count);
  const all = new Set(overall);
  for (const { members } of groups) {
    const wanted = shuffled.filter((row) => members[row] === 1).slice(0, Math.ceil(1.2 * least));
    const added = wanted.filter((row) => !all.has(row));
    if (wanted.length >= least && all.size + added.length <= 2 * count) for (const row of added) all.add(row);
  }
  return { overall, all: [...all] };
}

/** `count` of the shuffled rows, with each stratum in proportion to its size. */
export function stratifiedSample(
  shuffled: readonly number[],
  stratumOf: (row: number) => string,
  count: number,
): number[] {
  if (shuffled.length <= count) return [...shuffled];
  const keyed = shuffled.map((row) => ({ row, stratum: stratumOf(row) }));
  keyed.sort((a, b) => Number(a.stratum > b.stratum) - Number(a.stratum < b.stratum));
  return Array.from({ length: count }, (_, i) => keyed[Math.floor(((i + 0.5) * keyed.length) / count)].row);
}
