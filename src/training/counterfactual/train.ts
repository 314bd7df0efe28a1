// Altmeyer et al., "Counterfactual Training: Teaching Models Plausible and Actionable Explanations", 2026.
import type { Network } from "../../models/network.js";
import { Random } from "../../stats/random.js";
import { constant } from "../compile.js";
import { fit } from "../fit.js";
import type { Dense } from "../layers.js";
import type { EpochRecord } from "../report.js";
import { rowOf } from "../values.js";
import { inputSizesOf, resized } from "./input-sizes.js";
import { type Teacher, teacherOf, type TrainingRows } from "./lessons.js";
import { type LossBatch, lossBatchOf, lossOf, termWeightsOf } from "./loss.js";
import type { SearchSettings } from "./search.js";
import type { CounterfactualTrainingSettings } from "./settings.js";

export interface Course extends CounterfactualTrainingSettings, SearchSettings {
  readonly epochs: number;
  readonly seed: number;
}

const BATCHES = 32;
const BATCH_SIZES = { least: 32, most: 1000 };

/** Gives new layers for the network, starting from its own. */
export function trainCounterfactually(
  network: Network,
  rows: TrainingRows,
  course: Course,
  onEpoch?: (epoch: EpochRecord) => void,
): Dense[] {
  const { coded, labels } = rows;
  const { epochs, seed, rate } = course;
  const usualSize = Math.min(BATCH_SIZES.most, Math.max(BATCH_SIZES.least, Math.ceil(labels.length / BATCHES)));
  const { batchSize = usualSize } = course;
  const batchCount = Math.ceil(labels.length / batchSize);
  const sizes = inputSizesOf(network, coded);
  const termWeights = termWeightsOf(course);
  // The searches draw apart, so that the batches come in the order of ordinary training.
  const teach = teacherOf(network, rows, course, new Random(seed + 1));
  let taught: ReturnType<Teacher> | undefined;

  const trained = fit<Dense[], LossBatch>({
    weights: resized(network.layers, sizes, 1),
    rowCount: labels.length,
    batchSize,
    epochs,
    rate,
    random: new Random(seed),
    beforeEpoch(weights, epoch) {
      if (epoch > course.burnIn * epochs) taught = teach(resized(weights, sizes, -1));
    },
    batchOf(chosen, step) {
      const lessons = taught?.lessons ?? [];
      const share = Math.ceil(lessons.length / batchCount);
      return lossBatchOf(
        Array.from(chosen, (row) => ({ row: rowOf(coded, row), label: labels[row] })),
        Array.from({ length: share }, (_, i) => lessons[(step * share + i) % lessons.length]),
        termWeights,
        network.classCount,
      );
    },
    loss(point, batch) {
      const layers = point.map(({ weights, bias }, i) => ({ weights: weights.div(constant(sizes[i])), bias }));
      return lossOf(network.run(batch.rows, { layers }).logits, batch);
    },
    onEpoch: ({ epoch, loss }) => onEpoch?.({ epoch, loss, matureShare: taught?.matureShare }),
  });
  return resized(trained, sizes, -1);
}
