import type { TrainMethod } from "../../src/training/settings.js";
import type { Trainer } from "./trainer.js";

/** Each is imported only when it runs. */
export const TRAINERS: Readonly<Record<TrainMethod, () => Promise<Trainer>>> = {
  counterfactual: async () => (await import("./counterfactual.js")).trainCounterfactual,
  tvae: async () => (await import("./generator.js")).generatorTrainer("tvae"),
  diffusion: async () => (await import("./generator.js")).generatorTrainer("diffusion"),
};
