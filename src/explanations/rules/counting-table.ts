// The chance that a sum of independent terms wins, by the paper's counting table (section 5.2). Rounding changes the
// classifier, so the table is filled twice, with every term rounded against the class and for it.

/** Values of one term that lie close together. */
export interface Bin {
  readonly worst: number;
  readonly best: number;
  readonly share: number;
}

const MOST_CELLS = 20_000;
/** A multiple of the step that float division leaves a hair off is still that multiple. */
const HAIR = 1e-9;

/** At most about `most` bins of equal weight, or one for each value when there are no more. */
export function binsOf(leads: readonly number[], weights: readonly number[], most: number): Bin[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const order = [...leads.keys()].sort((a, b) => leads[a] - leads[b]);
  const room = leads.length <= most ? 0 : total / most;
  const bins: { worst: number; best: number; weight: number }[] = [];
  for (const i of order) {
    const last = bins.at(-1);
    if (last && (leads[i] === last.best || last.weight + weights[i] <= room)) {
      last.best = leads[i];
      last.weight += weights[i];
    } else bins.push({ worst: leads[i], best: leads[i], weight: weights[i] });
  }
  return bins.map(({ worst, best, weight }) => ({ worst, best, share: weight / total }));
}

/**
 * The chance of `offset + Σ terms > 0`: the least that it can be, or the most.
 * @param work About how many multiplications the table may take.
 */
export function chanceOf(
  terms: readonly (readonly Bin[])[],
  offset: number,
  winsTie: boolean,
  end: "worst" | "best",
  work: number,
): number {
  const values = terms.map((bins) => bins.map((bin) => bin[end]));
  const shortfall = -values.reduce((sum, own) => sum + own[0], offset);
  const surplus = values.reduce((sum, own) => sum + own[own.length - 1], offset);
  if (shortfall < 0 || (winsTie && shortfall === 0)) return 1;
  if (surplus < 0 || (!winsTie && surplus === 0)) return 0;
  // Either the losses from the best case stay within the surplus, or the gains on the worst case miss the shortfall.
  // The smaller of the two makes the finer table.
  if (surplus <= shortfall) {
    const losses = values.map((own) => own.map((value) => own[own.length - 1] - value));
    return chanceWithin(losses, terms, { limit: surplus, isIncluded: winsTie, roundsUp: end === "worst", work });
  }
  const gains = values.map((own) => own.map((value) => value - own[0]));
  return 1 - chanceWithin(gains, terms, { limit: shortfall, isIncluded: !winsTie, roundsUp: end === "best", work });
}

interface Budget {
  readonly limit: number;
  /** Whether a sum right on the limit is within it. */
  readonly isIncluded: boolean;
  readonly roundsUp: boolean;
  readonly work: number;
}

/** C(m, W) of the paper as a share, for sizes that are 0 or more. */
function chanceWithin(
  sizes: readonly (readonly number[])[],
  terms: readonly (readonly Bin[])[],
  { limit, isIncluded, roundsUp, work }: Budget,
): number {
  const step = stepFor(sizes, limit, work);
  const up = (size: number): number => Math.max(0, Math.ceil(size / step - HAIR));
  const down = (size: number): number => Math.floor(size / step + HAIR);
  const length = isIncluded ? down(limit) + 1 : Math.max(1, up(limit));
  let [table, next] = [new Float64Array(length).fill(1, 0, 1), new Float64Array(length)];
  let filled = 1;
  // Narrow terms go first, while most of the table is still empty.
  for (const term of [...sizes.keys()].sort((a, b) => spanOf(sizes[a]) - spanOf(sizes[b]))) {
    const shares = new Map<number, number>();
    for (const [bin, size] of sizes[term].entries()) {
      const shift = roundsUp ? up(size) : down(size);
      if (shift < length) shares.set(shift, (shares.get(shift) ?? 0) + terms[term][bin].share);
    }
    next.fill(0);
    for (const [shift, share] of shares) addShifted(next, table, shift, share, Math.min(filled, length - shift));
    filled = Math.min(length, filled + Math.max(0, ...shares.keys()));
    [table, next] = [next, table];
  }
  let total = 0;
  for (const share of table) total += share;
  return Math.min(1, total);
}

function addShifted(to: Float64Array, from: Float64Array, shift: number, share: number, count: number): void {
  for (let sum = 0; sum < count; sum++) to[sum + shift] += share * from[sum];
}

const spanOf = (sizes: readonly number[]): number => Math.max(sizes[0], sizes[sizes.length - 1]);

/** The finest step that the work allows among 1, 2 and 5 times a power of ten, which leave short decimals unrounded. */
function stepFor(sizes: readonly (readonly number[])[], limit: number, work: number): number {
  const workAt = (step: number): number => {
    const shifts = sizes.reduce((count, own) => count + Math.min(own.length, 1 + spanOf(own) / step), 0);
    return (shifts * limit) / step / 2;
  };
  const power = 10 ** Math.floor(Math.log10(Math.max(limit, 1e-12) / MOST_CELLS));
  const steps = [1, 2, 5, 10, 20, 50, 100, 200, 500].map((factor) => factor * power);
  return steps.find((step) => limit / step <= MOST_CELLS && workAt(step) <= work) ?? 1000 * power;
}
