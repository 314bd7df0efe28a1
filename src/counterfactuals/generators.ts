import { numGrad, proto, uniformDraws } from "./baselines.js";
import type { CounterfactualGenerator } from "./generator.js";
import { gradSearch } from "./grad-search.js";
import { mcce } from "./mcce/mcce.js";
import { nearest } from "./nearest.js";
import { psce } from "./psce/psce.js";

export interface GeneratorOptions {
  readonly steps: number;
  /** Rows to draw for each search, for the generators that draw. */
  readonly candidates: number;
}

/** Every generator that needs no more than a problem. Listing one here puts it through the shared tests. */
export function allGenerators({ steps, candidates }: GeneratorOptions): CounterfactualGenerator[] {
  return [
    gradSearch(steps),
    psce({ steps }),
    mcce({ candidates }),
    nearest,
    uniformDraws(candidates),
    proto(steps),
    numGrad(steps),
  ];
}
