// The plainest question to ask of a network: how far a class is ahead in each row, and which way that lead grows.
import type { Network } from "../models/network.js";
import { compile, differentiate } from "./compile.js";
import type { Tensor } from "./tensor.js";
import { batchAt, oneHot, type Values, zeros } from "./values.js";

export interface Leads {
  readonly logits: Values;
  /** Of the class's logit less its strongest rival's, along each coded column. */
  readonly gradient: Values;
}

/** One size for every call, so that it is compiled once and a row's answer does not depend on the other rows. */
const BATCH = 64;
const OUT_OF_THE_RACE = 1e30;

const compiled = new WeakMap<Network, (input: { coded: Values; wanted: Values }) => Leads>();

/** @param classes One for all rows, or one for each. */
export function leadsOf(network: Network, coded: Values, classes: number | ArrayLike<number>): Leads {
  const run = compiled.get(network) ?? compileLeads(network);
  compiled.set(network, run);
  const [count, width] = coded.shape;
  const leads = { logits: zeros(count, network.classCount), gradient: zeros(count, width) };
  const wanted = oneHot(
    typeof classes === "number" ? new Int32Array(count).fill(classes) : classes,
    network.classCount,
  );
  for (let start = 0; start < count; start += BATCH) {
    const part = run({ coded: batchAt(coded, start, BATCH), wanted: batchAt(wanted, start, BATCH) });
    for (const key of ["logits", "gradient"] as const) {
      const columns = leads[key].shape[1];
      leads[key].data.set(part[key].data.subarray(0, (count - start) * columns), start * columns);
    }
  }
  return leads;
}

export function leadOf(logits: Float32Array, classIndex: number): number {
  return logits[classIndex] - Math.max(...logits.filter((_, k) => k !== classIndex));
}

function compileLeads(network: Network): (input: { coded: Values; wanted: Values }) => Leads {
  return compile(({ coded, wanted }: { coded: Tensor; wanted: Tensor }) =>
    differentiate((point) => {
      const { logits } = network.run(point);
      const rival = logits.sub(wanted.mul(OUT_OF_THE_RACE)).max(-1);
      return { loss: logits.mul(wanted).sum(-1).sub(rival).sum(), logits };
    }, coded),
  );
}
