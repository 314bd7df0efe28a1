import type { EncodedRows } from "../../profile/encoded-rows.js";
import type { Random } from "../../stats/random.js";
import { BLOCK_CORRELATION } from "../excir/blocks.js";
import type { Codings } from "../profile.js";
import { drawRows, scoredRows, sliceRows } from "../rows.js";
import type { AttributionSettings } from "../settings.js";
import { learnConditioning } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { encodeSample, variablesOf } from "./encode.js";
import { rowsPerDrawOf } from "./guard.js";
import type { Information, Link } from "./link.js";
import { momentsOfRows } from "./moments.js";
import { reliabilityOf } from "./reliability.js";
import { findNeighbours, type Neighbour } from "./screening.js";
import { chooseEstimators } from "./switching.js";
import type { EncodedSample } from "./triple.js";
import { sliceVariable } from "./variable.js";

const MOST_ROWS = 10_000;
/** Screening reads fewer rows as the pairs grow, to stay within this many products. */
const SCREENING_PRODUCTS = 3e8;
const LEAST_SCREENING_ROWS = 400;
/** Largest first, since ties go to the largest. */
const AUTO_SIZES = [3, 2, 1];
const AUTO_SIZE_RESAMPLES = 50;

export interface LinkReference {
  readonly rows: EncodedRows;
  /** Consecutive rows, for their autocorrelation. */
  readonly inTimeOrder: EncodedRows;
  readonly hardLabels: boolean;
}

interface Plan {
  readonly size: number;
  readonly links: Omit<Link, "estimator" | "nullSpread">[];
  readonly copula: Information[];
}

function screen({ shapes, rows, variables }: EncodedSample, threshold: number): Neighbour[][] {
  const affordable = Math.max(LEAST_SCREENING_ROWS, Math.floor(SCREENING_PRODUCTS / (shapes.length ** 2 / 2)));
  const used = Math.min(rows, affordable);
  const screened = shapes.map((_, index) => sliceVariable(variables(index), 0, used));
  return findNeighbours(shapes, used, (index) => screened[index], threshold);
}

/** Auto-Φ: the plan whose top features vary least between half-samples. */
function steadiest(plans: readonly Plan[], sample: EncodedSample): Plan {
  const stability = plans.map(
    ({ links, copula }) => reliabilityOf(links, copula, () => sample, AUTO_SIZE_RESAMPLES)?.stability ?? 0,
  );
  return plans[stability.indexOf(Math.max(...stability))];
}

export function learnLinks(
  codings: Codings,
  { rows, inTimeOrder, hardLabels }: LinkReference,
  settings: AttributionSettings,
  random: Random,
): { links: Link[]; neighbours: Neighbour[][]; conditioningSize: number } {
  const sample = encodeSample(codings, drawRows(scoredRows(rows), MOST_ROWS, random), "frozen");
  const moments = momentsOfRows(sample.shapes, sample.rows, sample.variables);
  const neighbours = screen(sample, Math.min(settings.screeningCorrelation, BLOCK_CORRELATION));
  const ordered = variablesOf(codings, scoredRows(sliceRows(inTimeOrder, 0, MOST_ROWS)), "frozen");
  const rowsPerDraw = neighbours.map((_, feature) => rowsPerDrawOf(ordered(feature), ordered(neighbours.length)));
  const planOf = (size: number): Plan => {
    const chosen = learnConditioning(moments, neighbours, { ...settings, size });
    return {
      size,
      links: chosen.map((link, feature) => ({ ...link, rowsPerDraw: rowsPerDraw[feature] })),
      copula: chosen.map(({ conditioning }, feature) => copulaInformation(moments, feature, conditioning)),
    };
  };
  const { conditioningSize } = settings;
  const plan = conditioningSize === "auto" ? steadiest(AUTO_SIZES.map(planOf), sample) : planOf(conditioningSize);
  const estimators = chooseEstimators(sample, plan.links, plan.copula, { ...settings, hardLabels }, random);
  const links = plan.links.map((link, feature) => ({ ...link, ...estimators[feature] }));
  return { links, neighbours, conditioningSize: plan.size };
}
