import { Random } from "../../stats/random.js";
import type { McirFigure } from "../report.js";
import { scoredRows, toColumn } from "../rows.js";
import { followersOf, learnConditioning, TWIN_CORRELATION } from "./conditioning.js";
import { copulaInformation } from "./copula.js";
import { guarded, NO_DATA } from "./guard.js";
import { knnInformation } from "./knn.js";
import type { Estimator } from "./link.js";
import { momentsOfRows } from "./moments.js";
import { rankToScores } from "./normal-scores.js";
import { plugInInformation } from "./plug-in.js";
import { findNeighbours } from "./screening.js";
import { chooseEstimators } from "./switching.js";
import { tripleOf } from "./triple.js";
import { constantVariable, type Variable } from "./variable.js";

const SWITCHING_ROWS = 1000;

export interface McirOptions {
  /** "ordered", the default, lets one of two copies keep the credit. Under the paper's "symmetric" both lose it. */
  readonly conditioning?: "ordered" | "symmetric";
  /** The most neighbours to condition on; 3 by default. */
  readonly conditioningSize?: number;
  /** The least correlation of a neighbour; 0.3 by default. */
  readonly screeningCorrelation?: number;
  /** "copula" by default. "knn" sees links that are not monotone, at up to n² time; "auto" uses it where it finds more. */
  readonly estimator?: Estimator | "auto";
}

export interface McirResult extends McirFigure {
  readonly estimator: Estimator;
  /** J, in nats. */
  readonly jointInformation: number;
  /** Indices of the features it was conditioned on. */
  readonly conditioning: readonly number[];
  /** Indices of the features that follow it almost exactly. */
  readonly twins: readonly number[];
}

/**
 * How much each numeric feature tells about a model's output beyond what its most correlated neighbours already tell.
 * Copies and proxies fall to zero. Rank by `uniqueInformation`. Rows are taken as independent; those without a finite
 * output are left out, and a feature's other non-finite values count as missing.
 *
 * "MCIR: A Feature Dependence-Aware Explainability Method with Reliability Guarantees" (anonymous, under review).
 *
 * @example
 * const random = new Random(1);
 * const driver = Array.from({ length: 20_000 }, () => random.normal());
 * const proxy = driver.map((value) => value + 0.3 * random.normal());
 * const y = driver.map((value) => value + random.normal());
 * mcir([driver, proxy], y).map((result) => result.uniqueInformation?.toFixed(1)); // => ["0.3", "0.0"]
 */
export function mcir(
  features: readonly ArrayLike<number>[],
  y: ArrayLike<number>,
  options: McirOptions = {},
): McirResult[] {
  const {
    conditioning = "ordered",
    conditioningSize: size = 3,
    screeningCorrelation = 0.3,
    estimator = "copula",
  } = options;
  if (!Number.isInteger(size) || size < 1) throw new RangeError(`conditioningSize must be 1 or more, got ${size}.`);
  const rows = scoredRows({
    length: y.length,
    features: features.map((values, index) => toColumn(values, y.length, `Feature ${index}`)),
    targets: [toColumn(y, y.length, "The output")],
  });
  const shapes = [...[...rows.features, ...rows.targets].map(rankToScores), constantVariable(rows.length)];
  const variables = (index: number): Variable => shapes[index];
  const moments = momentsOfRows(shapes, rows.length, variables);
  const neighbours = findNeighbours(shapes, rows.length, variables, Math.min(screeningCorrelation, TWIN_CORRELATION));
  const links = learnConditioning(moments, neighbours, { conditioning, size, screeningCorrelation });
  const followers = followersOf(links);
  const sample = { shapes, rows: rows.length, variables };
  const copula = links.map((link, feature) => copulaInformation(moments, feature, link.conditioning));
  const switching = {
    estimator,
    knnRows: SWITCHING_ROWS,
    maxKnnFeatures: Infinity,
    hardLabels: new Set(rows.targets[0]).size === 2,
  };
  return chooseEstimators(sample, links, copula, switching, new Random(1)).map((choice, feature) => {
    const triple = tripleOf(sample, feature, links[feature].conditioning);
    let information = copula[feature];
    if (choice.estimator === "knn") information = knnInformation(triple, choice.nullSpread);
    if (choice.estimator === "plugin") information = plugInInformation(triple);
    return {
      ...(rows.features[feature].every(Number.isNaN) ? NO_DATA : guarded(information, 1, features.length)),
      estimator: choice.estimator,
      jointInformation: information.joint,
      conditioning: links[feature].conditioning,
      twins: followers[feature],
    };
  });
}
