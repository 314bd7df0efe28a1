import { InputError } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { TrainReport } from "../../src/training/report.js";
import { TRAIN_METHODS } from "../../src/training/settings.js";
import type { Config } from "../config/schema.js";
import { shortName } from "../output/report-file.js";
import { referencePaths } from "../read-rows.js";
import { checkOut, saveOut } from "./out-file.js";
import type { TrainJob } from "./trainer.js";
import { TRAINERS } from "./trainers.js";

/** Every file that the configuration names to be read. */
export function inputsOf(config: Config): (string | undefined)[] {
  const baselines = [config, ...config.namedModels.map((name) => config.model(name))].map(({ baseline }) => baseline);
  return [config.train.model, config.data, ...baselines, ...referencePaths(config)];
}

/** Trains by the configured method, in the calling process, and writes `train.out`. */
export async function trainFromConfig(
  config: Config,
  logger: Logger,
  onProgress: TrainJob["onProgress"] = () => {},
): Promise<TrainReport> {
  const { data, train: settings } = config;
  const { out, seed, method = settings.model === undefined ? undefined : "counterfactual" } = settings;
  if (method === undefined) {
    throw new InputError(
      `Say what to train: add --model FILE to fine-tune a model, or --method with one of ${TRAIN_METHODS.join(", ")}.`,
    );
  }
  if (data === undefined || out === undefined) {
    const absent = Object.entries({ data, out }).flatMap(([name, path]) => (path ? [] : [`--${name} FILE`]));
    throw new InputError(`Training reads a file of rows and writes a new file. Add ${absent.join(" and ")}.`);
  }
  checkOut(out, inputsOf(config));
  const trainer = await TRAINERS[method]();
  const save: TrainJob["save"] = (content, confirm) => saveOut(out, content, confirm);
  const findings = await trainer({ config, data, out, logger, onProgress, save });
  return { format: 1, method, seed, out: shortName(out), ...findings };
}
