// The three sources of realistic rows, behind one interface.
import type { FeatureSchema } from "../../profile/schema.js";
import type { Drawer, Drawing } from "../from-draws.js";
import { treeDrawer } from "../mcce/mcce.js";
import { sampleRows } from "../sample-rows.js";
import { bindGenerator, type BoundGenerator } from "./binding.js";
import { poolOf } from "./pool.js";
import { type DrawingMethod, generatorTrainingSchema, type NetworkMethod, type PoolSettings } from "./settings.js";
import { trainGenerator } from "./synthesiser.js";

/** A network that is trained on the spot learns from at most this many rows. */
const MOST_SPOT_ROWS = 5000;

/** Without a `generator`, a small network is trained on the rows of the first problem, and again when they change. */
export function drawerOf(
  method: DrawingMethod,
  settings: PoolSettings & { readonly epochs?: number },
  generator?: BoundGenerator,
): Drawer {
  if (method === "mcce") return treeDrawer(settings.candidates);
  let last: (Pick<Drawing, "reference" | "seed"> & { pool: Awaited<ReturnType<typeof poolOf>> }) | undefined;
  return async (drawing) => {
    const { reference, seed } = drawing;
    if (last?.reference !== reference || last.seed !== seed) {
      last = {
        reference,
        seed,
        pool: await poolOf(generator ?? (await trainOnTheSpot(method, drawing, settings.epochs)), settings),
      };
    }
    return last.pool(drawing);
  };
}

async function trainOnTheSpot(method: NetworkMethod, drawing: Drawing, epochs?: number): Promise<BoundGenerator> {
  const { space, reference, seed, deadline, onProgress } = drawing;
  deadline.check();
  const features = space.map(({ name, kind, landmarks }): FeatureSchema =>
    kind === "category" ? { name, kind: "categorical", levels: landmarks.map(String) } : { name, kind: "numeric" },
  );
  const fitted = await trainGenerator(
    method,
    { features, rows: sampleRows(reference, MOST_SPOT_ROWS, seed) },
    {
      settings: generatorTrainingSchema.parse({ preset: "small" }),
      seed,
      epochs,
      onEpoch(done) {
        deadline.check();
        onProgress?.("training a small generator", done.epoch / done.epochs);
      },
    },
  );
  return bindGenerator(fitted, features, []);
}
