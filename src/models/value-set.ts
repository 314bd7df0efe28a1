// Sets of one feature's values, as closed runs in ascending order. A category is its index.

export type Run = readonly [low: number, high: number];
export type ValueSet = readonly Run[];

/** Where a missing cell stands in the order: after every number. */
export const MISSING = Infinity;
/** A run that reaches this has no bound on that side. */
export const LARGEST = Number.MAX_VALUE;
export const ANY_VALUE: ValueSet = [[-LARGEST, MISSING]];

export const keyOf = (value: number): number => (Number.isNaN(value) ? MISSING : value);
export const valueOf = (key: number): number => (key === MISSING ? NaN : key);

export function only(value: number): ValueSet {
  return [[keyOf(value), keyOf(value)]];
}

export function contains(set: ValueSet, value: number): boolean {
  const key = keyOf(value);
  for (const run of set) if (key <= run[1]) return key >= run[0];
  return false;
}

export function intersect(a: ValueSet, b: ValueSet): ValueSet {
  if (a === ANY_VALUE) return b;
  const runs: Run[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const low = Math.max(a[i][0], b[j][0]);
    const high = Math.min(a[i][1], b[j][1]);
    if (low <= high) runs.push([low, high]);
    if (a[i][1] < b[j][1]) i++;
    else j++;
  }
  return runs;
}

/** @param levels Indices of categories in ascending order, and last NaN for a missing cell. */
export function setOfLevels(levels: readonly number[]): ValueSet {
  const runs: [number, number][] = [];
  for (const key of levels.map(keyOf)) {
    const last = runs.at(-1);
    if (last?.[1] === key - 1) last[1] = key;
    else runs.push([key, key]);
  }
  return runs;
}

/** The two neighbours between which a test that changes once changes. Null when it is the same at both ends. */
export function turningPoint(test: (value: number) => boolean, reach: number): Run | null {
  const first = test(-reach);
  if (test(reach) === first) return null;
  let [low, high] = [-reach, reach];
  for (let middle = 0; middle !== low && middle !== high; middle = (low + high) / 2) {
    if (test(middle) === first) low = middle;
    else high = middle;
  }
  return [low, high];
}
