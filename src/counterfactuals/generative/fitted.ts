// A trained generator as plain data. Nothing here loads the gradient library.
import { z } from "zod";
import type { Dense } from "../../training/layers.js";
import { blockSizes, type Column, columnSchema, numberCount } from "./columns.js";
import { type Layout, layoutOf, MOST_WIDTH } from "./layout.js";
import { hiddenSchema, scheduleSchema, stepsSchema, widthSchema } from "./settings.js";

const modeSchema = z.object({ weight: z.number().positive(), mean: z.number(), deviation: z.number().positive() });
export type Mode = z.output<typeof modeSchema>;

const common = {
  columns: z.array(columnSchema).min(1).max(MOST_WIDTH),
  /** Whether the last column is the label, which is drawn but is no feature. */
  hasLabel: z.boolean(),
  /** How many it was trained on. */
  rows: z.int().min(1),
  hidden: hiddenSchema,
  latent: widthSchema,
};

const tvaeSchema = z.object({
  ...common,
  method: z.literal("tvae"),
  /** These two have an entry for each numeric column. */
  modes: z.array(z.array(modeSchema).min(1)),
  deviations: z.array(z.number().positive()),
});

const diffusionSchema = z.object({
  ...common,
  method: z.literal("diffusion"),
  steps: stepsSchema,
  schedule: scheduleSchema,
  /** For each numeric column. */
  quantiles: z.array(z.array(z.number()).min(2)),
  /** With conditional labels: the share of each, in the order of its levels. */
  labelShares: z.array(z.number().min(0).max(1)).min(1).nullable(),
});

export type TvaeDesign = z.output<typeof tvaeSchema>;
export type DiffusionDesign = z.output<typeof diffusionSchema>;
/** All of a generator but its weights. */
export type Design = TvaeDesign | DiffusionDesign;
export type Fitted<Own extends Design = Design> = Own & { readonly layers: readonly Dense[] };

export const designSchema = z.discriminatedUnion("method", [tvaeSchema, diffusionSchema]).refine(isCoherent);

function isCoherent(design: Design): boolean {
  const { columns } = design;
  const perNumber = design.method === "tvae" ? [design.modes, design.deviations] : [design.quantiles];
  const shares = design.method === "diffusion" ? design.labelShares : null;
  const fitsLabel = columns.at(-1)?.kind === "categorical" && shares?.length === blockSizes(columns).at(-1);
  return (
    perNumber.every(({ length }) => length === numberCount(columns)) &&
    (shares === null || fitsLabel) &&
    layoutFor(design).width <= MOST_WIDTH
  );
}

/** The columns' own blocks come first. The TVAE adds one for each number's mode; a conditional label has none. */
export function layoutFor(design: Design): Layout {
  const sizes = blockSizes(design.columns);
  if (design.method === "tvae") sizes.push(...design.modes.map(({ length }) => length));
  else if (design.labelShares) sizes.pop();
  return layoutOf(numberCount(design.columns), sizes);
}

/** The inputs and outputs of each stored layer. Of a TVAE only the decoder is stored. */
export function layerShapes(design: Design): [inputs: number, outputs: number][] {
  const { width } = layoutFor(design);
  const { latent, hidden } = design;
  const widths = [latent, ...hidden, width];
  const stack = widths.slice(1).map((outputs, i): [number, number] => [widths[i], outputs]);
  if (design.method === "tvae") return stack;
  const label = design.labelShares?.length ?? 1;
  return [[width, latent], [latent, latent], [latent, latent], [label, latent], ...stack];
}

export function featureColumns({ columns, hasLabel }: Design): readonly Column[] {
  return hasLabel ? columns.slice(0, -1) : columns;
}
