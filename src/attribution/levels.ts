import { indicesBelow } from "./rows.js";

/** A flag or level with fewer rows on either side has no score of its own. */
export const LEAST_LEVEL_ROWS = 30;

/** The levels of a categorical feature that are scored apart. Group `levels.length` pools the rest. */
export interface LevelGroups {
  readonly levels: readonly string[];
  /** By encoded value. */
  readonly groupOf: Uint8Array;
}

export function learnLevelGroups(levels: readonly string[], column: Float64Array, maxLevels: number): LevelGroups {
  const counts = new Float64Array(levels.length + 1);
  for (const code of column) if (!Number.isNaN(code)) counts[code]++;
  const kept = indicesBelow(levels.length)
    .filter((level) => counts[level] >= LEAST_LEVEL_ROWS)
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, maxLevels);
  const groupOf = new Uint8Array(levels.length + 1).fill(kept.length);
  kept.forEach((level, group) => (groupOf[level] = group));
  return { levels: kept.map((level) => levels[level]), groupOf };
}

/** Each row's group; a missing value takes the one after the pooled group. */
export function groupCodes({ levels, groupOf }: LevelGroups, column: Float64Array): Uint8Array {
  const codes = new Uint8Array(column.length);
  const missing = levels.length + 1;
  for (let row = 0; row < codes.length; row++) {
    const value = column[row];
    codes[row] = Number.isNaN(value) ? missing : groupOf[value | 0];
  }
  return codes;
}
