import type { GeneratorTraining, NetworkMethod } from "./settings.js";

/** The settings with nothing left open. */
export type Recipe = Required<GeneratorTraining> & { readonly epochs: number };

const THESIS_EPOCHS = 200;
/** How many rows a preset shows the network in all, which is what its time depends on. */
const ROWS_SHOWN = { small: 60_000, cpu: 1_000_000, thesis: Infinity };
const MOST_EPOCHS = { small: 40, cpu: THESIS_EPOCHS, thesis: THESIS_EPOCHS };

type Sizes = Pick<Recipe, "hidden" | "latent" | "rate" | "steps" | "schedule">;
const CPU: Sizes = { hidden: [256, 256], latent: 128, rate: 1e-3, steps: 100, schedule: "cosine" };
const SMALL: Sizes = { ...CPU, hidden: [64, 64], latent: 32, rate: 4e-3, steps: 25 };
const TVAE: Sizes = { ...CPU, hidden: [128, 128] };

const SIZES: Record<NetworkMethod, Record<GeneratorTraining["preset"], Sizes>> = {
  tvae: { small: { ...SMALL, latent: 16 }, cpu: TVAE, thesis: TVAE },
  diffusion: {
    small: SMALL,
    cpu: CPU,
    thesis: { hidden: [256, 1024, 1024, 1024, 1024, 256], latent: 128, rate: 1e-4, steps: 1000, schedule: "linear" },
  },
};

export function recipeOf(method: NetworkMethod, given: GeneratorTraining, rowCount: number, epochs?: number): Recipe {
  const { preset } = given;
  const sizes = SIZES[method][preset];
  return {
    ...given,
    hidden: given.hidden ?? sizes.hidden,
    latent: given.latent ?? sizes.latent,
    rate: given.rate ?? sizes.rate,
    steps: given.steps ?? sizes.steps,
    schedule: given.schedule ?? sizes.schedule,
    // The thesis's batches for its three tables, of about 600, 8,000 and 36,000 rows.
    batchSize: given.batchSize ?? (rowCount < 2000 ? 64 : rowCount < 20_000 ? 128 : 256),
    epochs: epochs ?? Math.min(MOST_EPOCHS[preset], Math.ceil(ROWS_SHOWN[preset] / rowCount)),
  };
}
