import type { CounterfactualGenerator } from "./generator.js";
import { gradSearch } from "./grad-search.js";
import { nearest } from "./nearest.js";

export interface GeneratorOptions {
  readonly steps: number;
}

/** Every generator that needs no more than a problem. Listing one here puts it through the shared tests. */
export function allGenerators({ steps }: GeneratorOptions): CounterfactualGenerator[] {
  return [gradSearch(steps), nearest];
}
