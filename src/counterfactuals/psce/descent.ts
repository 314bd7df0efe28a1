// Adam on the rows themselves, with fresh draws at every step.
import { type Row, stackRows } from "../../models/rows.js";
import { Random } from "../../stats/random.js";
import { Adam } from "../../training/adam.js";
import { encodeRows } from "../../training/row-coding.js";
import { batchAt, normals, type Values, zeros } from "../../training/values.js";
import type { Problem } from "../generator.js";
import { LATENT } from "./autoencoder.js";
import type { Objective } from "./objective.js";
import { RelaxedRow } from "./relaxed-row.js";
import { type Aim, batchOf } from "./samplers/drawn-network.js";

export interface Descent {
  readonly objective: Objective;
  readonly aim: Aim;
  readonly terms: Values;
  readonly steps: number;
  /** It pauses after so many steps, and each time that they have doubled. */
  readonly firstPause: number;
}

const RATE = 0.1;
const DRAWS = 10;
/** Each iterate that is kept comes this many times later than the last, since rows move most at first. */
const SPACING = 1.2;

/** For each of one batch of origins, permitted rows along its way. It pauses with those since the last pause. */
export function* descend(
  problem: Problem,
  origins: readonly Row[],
  { objective, aim, terms, steps, firstPause }: Descent,
): Generator<Row[][], void> {
  const { coding } = objective.network;
  const coded = batchAt(encodeRows(coding, stackRows(origins, problem.space.length)), 0, batchOf(objective.network));
  const anchors = objective.anchorsOf(coded);
  const adam = new Adam(zeros(...coded.shape), RATE);
  const partOf = ({ data }: Values, i: number): Float32Array => data.subarray(i * coding.width, (i + 1) * coding.width);
  const relaxed = origins.map((origin, i) => {
    const space = problem.spaces?.get(origin) ?? problem.space;
    return new RelaxedRow(coding, space, origin, partOf(adam.point, i), partOf(coded, i));
  });

  const random = new Random(problem.seed);
  let iterates = origins.map((): Row[] => []);
  for (let step = 1, kept = 0, pause = firstPause; step <= steps; step++) {
    problem.deadline.check();
    const [noise, latentNoise] = [objective.network.noiseOf(random, DRAWS), normals(random, 1, LATENT)];
    const { shape, data } = objective.at({ coded, anchors, noise, latentNoise, aim, terms }).gradient;
    const gradient = { shape, data: data.map((slope) => (Number.isFinite(slope) ? slope : 0)) };
    relaxed.forEach((own, i) => own.centre(partOf(gradient, i)));
    adam.step(gradient);
    for (const own of relaxed) own.settle();
    const pauses = step === pause || step === steps;
    if (step < kept * SPACING && !pauses) continue;
    kept = step;
    relaxed.forEach(({ row }, i) => iterates[i].push(row.slice()));
    if (!pauses) continue;
    yield iterates;
    iterates = origins.map(() => []);
    pause *= 2;
  }
}
