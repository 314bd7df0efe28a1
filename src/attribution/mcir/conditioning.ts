import { copulaInformation } from "./copula.js";
import type { Link } from "./link.js";
import type { Moments } from "./moments.js";
import type { Neighbour } from "./screening.js";

export const TWIN_CORRELATION = 0.9;
/** Smaller differences in information are rounding error, so the earlier feature wins. */
const TIE = 1e-12;

export interface ConditioningOptions {
  readonly conditioning: "ordered" | "symmetric";
  readonly size: number;
  readonly screeningCorrelation: number;
}

export type Conditioning = Pick<Link, "conditioning" | "twin">;

/**
 * Picks features by their information beyond the closest earlier picks, so that of two copies one keeps the credit.
 * Symmetric conditioning, the paper's, takes the closest neighbours whether picked or not, and copies erase each other.
 */
export function learnConditioning(
  moments: Moments,
  neighbours: readonly (readonly Neighbour[])[],
  { conditioning, size, screeningCorrelation }: ConditioningOptions,
): Conditioning[] {
  const closest = (list: readonly Neighbour[]): number[] =>
    list
      .slice(0, size)
      .filter(({ correlation }) => correlation >= screeningCorrelation)
      .map(({ feature }) => feature);
  const earlier = neighbours.map((): Neighbour[] => []);
  const unique = neighbours.map((_, feature) => copulaInformation(moments, feature, []).unique);
  const waiting = new Set(neighbours.keys());
  while (waiting.size > 0) {
    let pick = -1;
    for (const feature of waiting) if (pick < 0 || unique[feature] > unique[pick] + TIE) pick = feature;
    waiting.delete(pick);
    for (const { feature, correlation, columns } of neighbours[pick]) {
      const list = earlier[feature];
      if (!waiting.has(feature) || (list.length === size && list[size - 1].correlation >= correlation)) continue;
      list.push({ feature: pick, correlation, columns: [columns[1], columns[0]] });
      list.sort((p, q) => q.correlation - p.correlation).splice(size);
      unique[feature] = copulaInformation(moments, feature, closest(list)).unique;
    }
  }
  return earlier.map((list, feature) => {
    const leader = list.find(({ correlation, columns, feature: other }) => {
      // Features that merely go missing together are not twins.
      const bothMissing =
        columns[0] === moments.shapes[feature].width - 1 && columns[1] === moments.shapes[other].width - 1;
      return correlation >= TWIN_CORRELATION && !bothMissing;
    });
    return {
      conditioning: closest(conditioning === "ordered" ? list : neighbours[feature]),
      twin: leader === undefined ? null : { leader: leader.feature, columns: leader.columns },
    };
  });
}

/** For each feature, the first pick of its set of twins: itself when it follows none. */
export function twinRoots(links: readonly Conditioning[]): number[] {
  return links.map((_, feature) => {
    let root = feature;
    for (let twin = links[root].twin; twin !== null; twin = links[root].twin) root = twin.leader;
    return root;
  });
}

/** For each feature, those whose set of twins it leads. */
export function followersOf(links: readonly Conditioning[]): number[][] {
  const followers = links.map((): number[] => []);
  twinRoots(links).forEach((root, feature) => root !== feature && followers[root].push(feature));
  return followers;
}
