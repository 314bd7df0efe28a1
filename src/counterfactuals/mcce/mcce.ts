import { rowAt, type Rows } from "../../models/rows.js";
import { type Drawer, type DrawingGenerator, type DrawOptions, fromDraws } from "../from-draws.js";
import { sampleRows } from "../sample-rows.js";
import { drawRow, fitChain } from "./chain.js";

/** Fitting takes time in proportion to rows × features², so wide tables are fitted on fewer rows. */
const MOST_FITTED_CELLS = 2e7;
const LEAST_FITTED_ROWS = 200;

/**
 * Realistic counterfactuals: rows drawn from conditional trees, ranked by how few features differ and then by Gower's
 * distance. The draws do not depend on the model's decisions.
 *
 * Redelmeier, Jullum, Aas and Løland, "MCCE: Monte Carlo Sampling of Realistic Counterfactual Explanations", 2021,
 * as set out in Ohrt, "Probabilistic Tabular Diffusion for Counterfactual Explanation Synthesis", 2023.
 */
export function mcce(options: DrawOptions): DrawingGenerator {
  return fromDraws("mcce", treeDrawer(options.candidates), options);
}

/** A larger `count` draws the same rows and then more. */
export function treeDrawer(count: number): Drawer {
  return ({ space, reference, seed, deadline, fixed, free }) => {
    const most = Math.max(LEAST_FITTED_ROWS, Math.floor(MOST_FITTED_CELLS / space.length ** 2));
    const chain = fitChain(space, sampleRows(reference, most, seed), fixed, free, deadline);
    return Promise.resolve(({ origin, random }) => {
      const pool: Rows = { count, width: space.length, values: new Float64Array(count * space.length) };
      return Array.from({ length: count }, (_, index) => {
        const row = rowAt(pool, index);
        drawRow(chain, space, origin, random, row);
        return { row, approximate: false };
      });
    });
  };
}
