import type { EncodedRows } from "../../profile/encoded-rows.js";
import type { Random } from "../../stats/random.js";
import { BLOCK_CORRELATION } from "../excir/blocks.js";
import type { Codings } from "../profile.js";
import { drawRows, scoredRows, sliceRows } from "../rows.js";
import type { AttributionSettings } from "../settings.js";
import { learnConditioning } from "./conditioning.js";
import { shapesOf, variablesOf } from "./encode.js";
import { rowsPerDrawOf } from "./guard.js";
import type { Link } from "./link.js";
import { momentsOfRows } from "./moments.js";
import { findNeighbours, type Neighbour } from "./screening.js";
import { sliceVariable } from "./variable.js";

const MOST_ROWS = 10_000;
/** Screening reads fewer rows as the pairs grow, to stay within this many products. */
const SCREENING_PRODUCTS = 3e8;
const LEAST_SCREENING_ROWS = 400;

export function learnLinks(
  codings: Codings,
  reference: { rows: EncodedRows; inTimeOrder: EncodedRows },
  settings: AttributionSettings,
  random: Random,
): { links: Link[]; neighbours: Neighbour[][]; conditioningSize: number } {
  const count = codings.features.length;
  const shapes = shapesOf(codings.features);
  const sample = drawRows(scoredRows(reference.rows), MOST_ROWS, random);
  const variables = variablesOf(codings, sample, "frozen");
  const affordable = Math.max(LEAST_SCREENING_ROWS, Math.floor(SCREENING_PRODUCTS / (count ** 2 / 2)));
  const screened = shapes.map((_, index) => sliceVariable(variables(index), 0, Math.min(sample.length, affordable)));
  const threshold = Math.min(settings.screeningCorrelation, BLOCK_CORRELATION);
  const neighbours = findNeighbours(shapes, Math.min(sample.length, affordable), (index) => screened[index], threshold);
  const size = settings.conditioningSize === "auto" ? 3 : settings.conditioningSize;
  const chosen = learnConditioning(momentsOfRows(shapes, sample.length, variables), neighbours, { ...settings, size });
  const ordered = variablesOf(codings, scoredRows(sliceRows(reference.inTimeOrder, 0, MOST_ROWS)), "frozen");
  const links = chosen.map((link, feature): Link => ({
    ...link,
    estimator: "copula",
    rowsPerDraw: rowsPerDrawOf(ordered(feature), ordered(count)),
    nullSpread: 0,
  }));
  return { links, neighbours, conditioningSize: size };
}
