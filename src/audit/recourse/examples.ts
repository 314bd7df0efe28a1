import type { Counterfactual } from "../../counterfactuals/generator.js";
import { cellOf, cellsOf, type Table } from "../../models/table.js";
import type { ExampleRecourse, ExampleRow } from "../report.js";
import type { RecoursePair } from "./search-both.js";

/** The row that the candidate treats worst, then rows at even steps from there to the median. */
export function examplesOf(pairs: readonly RecoursePair[], { features }: Table, count: number): ExampleRow[] {
  const rise = ({ baseline, candidate }: RecoursePair): number =>
    (candidate?.cost ?? Number.MAX_SAFE_INTEGER) - (baseline?.cost ?? Number.MAX_SAFE_INTEGER);
  const ranked = pairs.filter(({ baseline, candidate }) => baseline ?? candidate).sort((a, b) => rise(b) - rise(a));
  const stride = Math.max(1, Math.floor(ranked.length / 2 / Math.max(1, count - 1)));
  const chosen = ranked.filter((_, rank) => rank % stride === 0).slice(0, count);

  return chosen.map(({ origin, baseline, candidate }) => {
    const describe = (found: Counterfactual | null): ExampleRecourse | null => {
      if (found === null) return null;
      const changed = [...features.entries()].filter(([j]) => !Object.is(found.row[j], origin[j]));
      const changes = Object.fromEntries(changed.map(([j, feature]) => [feature.name, cellOf(feature, found.row[j])]));
      return { cost: found.cost, changes };
    };
    return { features: cellsOf(features, origin), baseline: describe(baseline), candidate: describe(candidate) };
  });
}
