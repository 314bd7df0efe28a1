// What a class must win, in terms of a structure's raw scores, to be the decision.
import { deciderOf, type DecisionRule } from "../../models/decider.js";
import type { Model } from "../../models/model.js";
import type { Rows } from "../../models/rows.js";
import type { Structure } from "../../models/structure.js";

/** Against one rival: the lead is `leadOf(raw) + offset`, and `leadOf` is linear. */
export interface Contest {
  readonly leadOf: (raw: readonly number[]) => number;
  readonly offset: number;
  readonly winsTie: boolean;
}

const REACH = 1e30;

export function wins({ winsTie }: Contest, lead: number): boolean {
  return lead > 0 || (winsTie && lead === 0);
}

/** Each row's class under the threshold, if there is one, or UNSCORED. */
export async function labelsOf(model: Model, rule: DecisionRule, rows: Rows): Promise<Int32Array> {
  const predictions = await model.predict(rows);
  if (model.classes.length > 2) return predictions.labels;
  const scored = { ...model, predict: () => Promise.resolve(predictions) };
  const decider = deciderOf(scored, { ...rule, favourable: undefined });
  const positive = model.classes.indexOf(decider.favourable);
  const { accepted } = await decider.decide(rows);
  return predictions.labels.map((label, row) => (label < 0 ? label : accepted[row] ? positive : 1 - positive));
}

/** The contests of each of the model's classes. */
export async function contestsOf(model: Model, rule: DecisionRule, structure: Structure): Promise<Contest[][]> {
  const labelOf = async (raw: readonly number[]): Promise<number> => {
    const finished = { ...model, predict: () => Promise.resolve(structure.finish(raw)) };
    return (await labelsOf(finished, rule, { count: 1, width: 0, values: new Float64Array() }))[0];
  };
  const contests: Contest[][] = model.classes.map(() => []);
  const outputs = [...structure.base.keys()];
  if (outputs.length > 1) {
    for (const own of outputs) {
      contests[await labelOf(outputs.map((k) => Number(k === own)))] = outputs
        .filter((rival) => rival !== own)
        .map((rival) => ({ leadOf: (raw) => raw[own] - raw[rival], offset: 0, winsTie: own < rival }));
    }
    return contests;
  }

  // Asking the decider where it turns keeps every meaning of a threshold in one place.
  const upper = await labelOf([REACH]);
  let [low, high] = (await labelOf([-REACH])) === upper ? [-Infinity, -Infinity] : [-REACH, REACH];
  for (let middle = (low + high) / 2; middle !== low && middle !== high; middle = (low + high) / 2) {
    if (high - low < 1 / REACH) break;
    if ((await labelOf([middle])) === upper) high = middle;
    else low = middle;
  }
  // Of the two neighbours, the rounder is the one that a sum can hit, so the tie is settled there.
  const isTieUpper = String(high).length <= String(low).length;
  const cut = isTieUpper ? high : low;
  contests[upper] = [{ leadOf: ([raw]) => raw, offset: -cut, winsTie: isTieUpper }];
  contests[1 - upper] = [{ leadOf: ([raw]) => -raw, offset: cut, winsTie: !isTieUpper }];
  return contests;
}
