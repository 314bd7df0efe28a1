import type { Network } from "../models/network.js";
import { leadsOf } from "./leads.js";
import { type Values, zeros } from "./values.js";

const STEPS = 32;

/**
 * Each coded column's part in how a class's lead grows from a row's start to the row, by the midpoint rule.
 * Sundararajan, Taly and Yan, "Axiomatic Attribution for Deep Networks", 2017.
 */
export function integratedGradients(
  network: Network,
  starts: Values,
  rows: Values,
  classIndex: number,
  beforeStep?: () => void,
): Values {
  const [parts, points] = [zeros(...rows.shape), zeros(...rows.shape)];
  const ways = rows.data.map((value, i) => value - starts.data[i]);
  for (let step = 0; step < STEPS; step++) {
    beforeStep?.();
    for (let i = 0; i < ways.length; i++) points.data[i] = starts.data[i] + ((step + 0.5) / STEPS) * ways[i];
    const { gradient } = leadsOf(network, points, classIndex);
    for (let i = 0; i < ways.length; i++) parts.data[i] += (gradient.data[i] * ways[i]) / STEPS;
  }
  return parts;
}
