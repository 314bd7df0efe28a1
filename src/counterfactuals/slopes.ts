import type { Decider } from "../models/decider.js";
import { networkOf } from "../models/network.js";
import { type Row, stackRows } from "../models/rows.js";
import { encodeRows } from "../training/row-coding.js";

/** For each row, how fast its margin grows with each numeric feature. */
export type Slopes = (rows: readonly Row[]) => Float64Array[];

/** Undefined for a model that gives no gradients. */
export async function slopesOf({ model, favourable }: Decider): Promise<Slopes | undefined> {
  const { network } = await networkOf(model);
  if (network === undefined) return undefined;
  const { leadsOf } = await import("../training/leads.js");
  const { coding } = network;
  const numbers = coding.features.filter(({ kind }) => kind === "numeric");
  return (rows) => {
    const coded = encodeRows(coding, stackRows(rows, model.uses.length));
    const { gradient } = leadsOf(network, coded, model.classes.indexOf(favourable));
    return rows.map((row, i) => {
      const slope = new Float64Array(row.length);
      for (const { feature, start, spread } of numbers)
        slope[feature] = gradient.data[i * coding.width + start] / spread;
      return slope;
    });
  };
}
