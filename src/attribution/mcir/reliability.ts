// ERI. The paper names this index without defining it; the definition is ours.
import { mean } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import { jaccard, TOP_FEATURES, topOf } from "../agreement.js";
import type { Reliability } from "../report.js";
import { twinRoots } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { isSignificant } from "./guard.js";
import { HalfSamples } from "./half-samples.js";
import type { Information, Link } from "./link.js";
import { MomentLayout, type Moments } from "./moments.js";
import type { EncodedSample } from "./triple.js";

/** Only the top features and this many runners-up are resampled, so the cost does not grow with the model's width. */
const RUNNERS_UP = 4;

/** `copula` holds each feature's estimate on all of the rows that `sample` is drawn from. */
export function reliabilityOf(
  links: readonly Pick<Link, "conditioning" | "twin" | "rowsPerDraw">[],
  copula: readonly Information[],
  sample: () => EncodedSample,
  resamples: number,
): Reliability | null {
  const passing = copula.filter((one, feature) => isSignificant(one, links[feature].rowsPerDraw, links.length));
  const top = Math.min(TOP_FEATURES, passing.length);
  if (top === 0 || resamples === 0) return null;
  const scoreOf = ({ unique, bias }: Information): number => unique - bias;
  const contenders = topOf(copula.map(scoreOf), top + RUNNERS_UP);
  const topIn = (moments: Moments): number[] => {
    const scores = contenders.map((feature) =>
      scoreOf(copulaInformation(moments, feature, links[feature].conditioning)),
    );
    return topOf(scores, top).map((index) => contenders[index]);
  };
  const { shapes, rows, variables } = sample();
  const layout = new MomentLayout(
    shapes,
    contenders.map((feature) => [feature, links[feature]] as const),
  );
  const halves = new HalfSamples(layout, rows, variables);
  const [windowTop, sampleTop] = [contenders.slice(0, top), topIn(halves.whole)];
  const roots = twinRoots(links);
  const fidelity = jaccard(windowTop, sampleTop);
  const nonRedundancy = new Set(windowTop.map((feature) => roots[feature])).size / top;
  const stability = mean(halves.map(resamples, new Random(1), (half) => jaccard(topIn(half), sampleTop)));
  return { value: Math.cbrt(fidelity * nonRedundancy * stability), fidelity, nonRedundancy, stability, top };
}
