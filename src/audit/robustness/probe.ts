// What one version's gradients say of each sampled row. Every flip is the model's own decision, not the network's.
import { decidedClasses } from "../../models/decided-classes.js";
import { UNSCORED } from "../../models/model.js";
import type { Network } from "../../models/network.js";
import { rowAt, type Rows, stackRows } from "../../models/rows.js";
import { sum } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { fgsm, pgd } from "../../training/attacks.js";
import { integratedGradients } from "../../training/integrated-gradients.js";
import { decodeRow, encodeRows } from "../../training/row-coding.js";
import { rowOf, type Values } from "../../training/values.js";
import type { AuditContext, Version } from "../check.js";

export interface Attacked {
  /** By sampled row, 1 where the attack changes the decision. */
  readonly fgsm: readonly number[];
  readonly pgd: readonly number[];
  /** Where PGD led. */
  readonly variants: Rows;
}

/** @param features Those that may move. */
export async function attackRows(
  { settings, deadline }: AuditContext,
  { decider }: Version,
  network: Network,
  rows: Rows,
  features: readonly number[],
): Promise<Attacked> {
  const { coding } = network;
  const [origins, classes] = [encodeRows(coding, rows), await decidedClasses(decider, rows)];
  const movable = new Uint8Array(origins.data.length);
  for (const { feature, start } of coding.features.filter(({ feature }) => features.includes(feature))) {
    for (let row = 0; row < rows.count; row++) {
      movable[row * coding.width + start] = Number(!Number.isNaN(rows.values[row * rows.width + feature]));
    }
  }
  const decoded = (coded: Values): Rows => {
    const all = Array.from(classes, (_, row) => decodeRow(coding, rowOf(coded, row), rowAt(rows, row)));
    // The last digits would depend on the order in which the mean was summed.
    const steady = (value: number, at: number): number => (value === rows.values[at] ? value : +value.toPrecision(12));
    return { ...rows, values: stackRows(all, rows.width).values.map(steady) };
  };
  const flipsOf = async (variants: Rows): Promise<number[]> =>
    Array.from(await decidedClasses(decider, variants), (own, row) => Number(own !== UNSCORED && own !== classes[row]));
  const attack = { origins, classes, movable, radius: settings.robustness.radius };
  const variants = decoded(pgd(network, attack, () => deadline.check()));
  return { fgsm: await flipsOf(decoded(fgsm(network, attack))), pgd: await flipsOf(variants), variants };
}

/** By sampled row, |g| of these features over Σ|g|, g being a feature's integrated gradient. */
export function attributionShares(
  { settings, deadline }: AuditContext,
  { decider }: Version,
  network: Network,
  rows: Rows,
  features: readonly number[],
): number[] {
  const { coding } = network;
  const starts = encodeRows(coding, startsOf(network, rows, new Random(settings.seed)));
  const favourable = decider.model.classes.indexOf(decider.favourable);
  const parts = integratedGradients(network, starts, encodeRows(coding, rows), favourable, () => deadline.check());
  const isCounted = coding.features.map(({ feature }) => features.includes(feature));
  return Array.from({ length: rows.count }, (_, row) => {
    const own = rowOf(parts, row);
    const sizes = coding.features.map(({ start, width }) => Math.abs(sum(own.subarray(start, start + width))));
    return sum(sizes.filter((_, i) => isCounted[i])) / sum(sizes) || 0;
  });
}

/** A number starts within one standard deviation of its mean, as in the paper, and a category at another row's. */
function startsOf({ coding }: Network, rows: Rows, random: Random): Rows {
  // One draw for every cell, used or not, so that both versions start from the same places.
  const draws = rows.values.map(() => random.uniform());
  const values = rows.values.slice();
  for (const { feature, kind, centre, spread } of coding.features) {
    for (let at = feature; at < values.length; at += rows.width) {
      const other = rows.values[Math.floor(draws[at] * rows.count) * rows.width + feature];
      const start = kind === "numeric" ? centre + spread * (2 * draws[at] - 1) : other;
      if (!Number.isNaN(start + values[at])) values[at] = start;
    }
  }
  return { ...rows, values };
}
