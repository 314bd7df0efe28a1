// Small aimed changes: every number moves a little, each in the direction that most shrinks the lead of a class.
import type { Network } from "../models/network.js";
import { leadOf, leadsOf } from "./leads.js";
import { copyOf, rowOf, takeRows, type Values } from "./values.js";

export interface Attack {
  readonly origins: Values;
  /** For each row, the class whose lead is to shrink. */
  readonly classes: ArrayLike<number>;
  /** 1 for each cell of `origins` that may move. */
  readonly movable: Uint8Array;
  /** How far, in coded units. */
  readonly radius: number;
}

const PGD_STEPS = 40;
const PGD_STEPS_TO_RADIUS = 10;

/** Goodfellow, Shlens and Szegedy, "Explaining and Harnessing Adversarial Examples", 2015. */
export function fgsm(network: Network, attack: Attack): Values {
  return descend(network, attack, 1, attack.radius);
}

/** Madry et al., "Towards Deep Learning Models Resistant to Adversarial Attacks", 2018, without a random start. */
export function pgd(network: Network, attack: Attack, beforeStep?: () => void): Values {
  return descend(network, attack, PGD_STEPS, attack.radius / PGD_STEPS_TO_RADIUS, beforeStep);
}

/** Gives each row's worst place. It follows the lead, whose slope, unlike the cross-entropy's, never rounds to 0. */
function descend(network: Network, attack: Attack, steps: number, stride: number, beforeStep?: () => void): Values {
  const { origins, classes, movable, radius } = attack;
  const [points, worst] = [copyOf(origins), copyOf(origins)];
  const least = new Float64Array(classes.length).fill(Infinity);
  const [count, width] = origins.shape;
  let moving = [...new Array<never>(count).keys()];
  for (let step = 0; step <= steps && moving.length > 0; step++) {
    beforeStep?.();
    const { logits, gradient } = leadsOf(
      network,
      takeRows(points, moving),
      moving.map((row) => classes[row]),
    );
    // A row that one step leaves in place stays there for good.
    moving = moving.filter((row, i) => {
      const lead = leadOf(rowOf(logits, i), classes[row]);
      if (lead < least[row]) rowOf(worst, row).set(rowOf(points, row));
      least[row] = Math.min(least[row], lead);
      let hasMoved = false;
      for (let j = 0, at = row * width; j < width; j++, at++) {
        if (!movable[at]) continue;
        const [from, origin] = [points.data[at], origins.data[at]];
        const wanted = from - stride * (Math.sign(gradient.data[i * width + j]) || 0);
        points.data[at] = Math.min(origin + radius, Math.max(origin - radius, wanted));
        hasMoved ||= points.data[at] !== from;
      }
      return hasMoved;
    });
  }
  return worst;
}
