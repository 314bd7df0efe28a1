import { numGrad, proto, uniformDraws } from "./baselines.js";
import { fromDraws } from "./from-draws.js";
import { drawerOf } from "./generative/drawers.js";
import { NETWORK_METHODS, POOL_DEFAULTS } from "./generative/settings.js";
import type { CounterfactualGenerator } from "./generator.js";
import { gradSearch } from "./grad-search.js";
import { mcce } from "./mcce/mcce.js";
import { nearest } from "./nearest.js";
import { psce } from "./psce/psce.js";

export interface GeneratorOptions {
  readonly steps: number;
  /** Rows to draw for each search, for the generators that draw. */
  readonly candidates: number;
  /** For the networks that are trained on the spot. */
  readonly epochs?: number;
}

/** Every generator that needs no more than a problem. Listing one here puts it through the shared tests. */
export function allGenerators({ steps, candidates, epochs }: GeneratorOptions): CounterfactualGenerator[] {
  const pool = { ...POOL_DEFAULTS, candidates, epochs };
  const networks = NETWORK_METHODS.map((method) => fromDraws(method, drawerOf(method, pool), pool));
  return [
    gradSearch(steps),
    psce({ steps }),
    mcce({ candidates }),
    ...networks,
    nearest,
    uniformDraws(candidates),
    proto(steps),
    numGrad(steps),
  ];
}
