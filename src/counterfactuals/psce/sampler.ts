// An ONNX file has one set of weights. A sampler stands for the others that training might as well have given.
import type { Rows } from "../../models/rows.js";
import type { Random } from "../../stats/random.js";
import type { RowCoding } from "../../training/row-coding.js";
import type { Tensor } from "../../training/tensor.js";
import type { Values } from "../../training/values.js";
import type { Posterior } from "./divergence.js";
import type { SamplerKind } from "./settings.js";
import type { Target } from "./target.js";

export interface Draws {
  readonly count: number;
  readonly seed: number;
}

export interface Sampler {
  readonly kind: SamplerKind;
  /** Follows "over", as in "over dropout at a rate of 0.5". */
  readonly description: string;
  /** It has a few members and scores them all, however many draws are asked for. */
  readonly isExact: boolean;
  /** For each row, f under each draw. All rows meet the same draws, which depend on the seed alone. */
  chances(rows: Rows, target: Target, draws: Draws): Promise<Float64Array[]>;
  readonly gradients?: DrawnNetwork;
  /** What K is taken between, or the clause that says why K means nothing here. */
  readonly posterior: Posterior | string;
}

/** A network whose weights are drawn on the host and applied inside a compiled function. */
export interface DrawnNetwork {
  readonly coding: RowCoding;
  /** Rows in each call, where the usual batch would waste too much on a few rows. */
  readonly batch?: number;
  noiseOf(random: Random, draws: number): Values[];
  /** Draws by rows by classes. */
  logitsOf(coded: Tensor, noise: readonly Tensor[]): Tensor;
}
