import { standardDeviation } from "../../stats/descriptive.js";
import { Random } from "../../stats/random.js";
import type { InformationEstimate } from "../report.js";
import { scoredRows } from "../rows.js";
import { type AttributionChange, type Comparison, errorOfDifference, fromTo, quoted } from "../verdict.js";
import { twinRoots } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { encodeSample } from "./encode.js";
import { HalfSamples } from "./half-samples.js";
import { MomentLayout, type Moments } from "./moments.js";
import type { EncodedSample } from "./triple.js";

const CONFIRMING_RESAMPLES = 32;
const CONFIRMING_ERRORS = 3;

/** The change from one estimate to the other, or 0 when it is small or within their errors. */
function clearChange(before: InformationEstimate, after: InformationEstimate, errors: number, least: number): number {
  if (before.estimate === null || after.estimate === null) return 0;
  const change = after.estimate - before.estimate;
  return Math.abs(change) > Math.max(least, errors * errorOfDifference(before, after)) ? change : 0;
}

/** The copula on freshly ranked rows with a resampled error: it leans on neither the frozen maps nor normal theory. */
function remeasure({ profile }: Comparison, sample: EncodedSample, feature: number): InformationEstimate {
  const link = profile.links[feature];
  const halves = new HalfSamples(new MomentLayout(sample.shapes, [[feature, link]]), sample.rows, sample.variables);
  const measure = (moments: Moments): number => {
    const { unique, bias } = copulaInformation(moments, feature, link.conditioning);
    return unique - bias;
  };
  const spread = standardDeviation(halves.map(CONFIRMING_RESAMPLES, new Random(1), measure));
  return { estimate: measure(halves.whole), standardError: spread * Math.sqrt(link.rowsPerDraw), rows: sample.rows };
}

/**
 * Every feature is judged on its copula figure, whose bias is known at any size. The kNN figure is judged too when
 * both sides read the same number of rows, since its bias depends on that number.
 */
export function informationChanges(comparison: Comparison): AttributionChange[] {
  const { profile, report, view, errors } = comparison;
  const least = profile.settings.minInformationChange;
  const roots = twinRoots(profile.links);
  let sample: EncodedSample | undefined;
  const changedPair = (feature: number): [InformationEstimate, InformationEstimate] | null => {
    const [before, after] = [profile.reference.features[feature].mcir, report.features[feature].mcir];
    if (before.estimate === null || after.estimate === null) return null;
    const comparable = before.estimator === "knn" && before.rows === after.rows;
    if (comparable && clearChange(before, after, errors, least) !== 0) return [before, after];
    const [copulaBefore, copulaAfter] = [before.copula ?? before, after.copula ?? after];
    const change = clearChange(copulaBefore, copulaAfter, errors, least);
    if (change === 0) return null;
    sample ??= encodeSample(profile, scoredRows(view.sample()), "refitted");
    const confirmed = clearChange(copulaBefore, remeasure(comparison, sample, feature), CONFIRMING_ERRORS, least);
    return confirmed * change > 0 ? [copulaBefore, copulaAfter] : null;
  };
  return profile.features.flatMap(({ name }, feature): AttributionChange[] => {
    const pair = changedPair(feature);
    if (pair === null) return [];
    const [before, after] = pair.map(({ estimate }) => Math.max(0, estimate ?? 0));
    // Which twin leads is partly chance, so the whole set is named.
    const twins = profile.features
      .filter((_, other) => other !== feature && roots[other] === roots[feature])
      .map((twin) => twin.name);
    const subject = twins.length === 0 ? `"${name}"` : `"${name}" (a twin of ${quoted(twins)})`;
    const movement = `${after > before ? "rose" : "fell"} ${fromTo(before, after)} nats`;
    const description = `the unique information of ${subject} about the ${profile.targets[0].name} ${movement}`;
    return [{ kind: "mcir", features: [name, ...twins], description, size: Math.abs(after - before) }];
  });
}
