// Where numbers and one-hot blocks lie in a network's vector, and the softmax of every block at once.
import { sum } from "../../stats/descriptive.js";
import type { Random } from "../../stats/random.js";
import type { Tensor } from "../../training/tensor.js";
import { filled, type Values } from "../../training/values.js";

/** The numbers come first, then the blocks, then zeros up to whole SIMD vectors, which multiply far faster. */
export interface Layout {
  readonly numbers: number;
  readonly blocks: readonly { readonly start: number; readonly size: number }[];
  readonly width: number;
}

export const MOST_WIDTH = 4096;
/** Keeps the exponential of a logit, and of the difference of two, within float32. */
const MOST_LOGIT = 30;

const padded = (count: number): number => Math.max(4, 4 * Math.ceil(count / 4));

export function layoutOf(numbers: number, sizes: readonly number[]): Layout {
  let end = numbers;
  const blocks = sizes.map((size) => ({ start: (end += size) - size, size }));
  return { numbers, blocks, width: padded(numbers + sum(sizes)) };
}

/** Masks and sums take the place of slices, which are slow and would be compiled one by one. */
export interface Masks<Leaf = Values> {
  /** 1 at the numbers. */
  readonly isNumber: Leaf;
  /** Columns by blocks, 1 where the column is in the block; and its transpose. */
  readonly gather: Leaf;
  readonly scatter: Leaf;
  /** 1 at the blocks that only pad. */
  readonly isEmpty: Leaf;
}

export function masksOf({ numbers, blocks, width }: Layout): Masks {
  const count = padded(blocks.length);
  const blockAt = new Int32Array(width).fill(-1);
  blocks.forEach(({ start, size }, block) => blockAt.fill(block, start, start + size));
  return {
    isNumber: filled([width], (i) => Number(i < numbers)),
    gather: filled([width, count], (i) => Number(blockAt[Math.floor(i / count)] === i % count)),
    scatter: filled([count, width], (i) => Number(blockAt[i % width] === Math.floor(i / width))),
    isEmpty: filled([count], (block) => Number(block >= blocks.length)),
  };
}

/** Rows by blocks: the log of each block's sum, and 0 for those that pad. */
export function logBlockSums(values: Tensor, { gather, isEmpty }: Masks<Tensor>): Tensor {
  return values.matmul(gather).add(isEmpty).log();
}

/** Outside the blocks it is finite and means nothing. */
export function blockLogSoftmax(output: Tensor, masks: Masks<Tensor>): Tensor {
  const logits = output.clip(-MOST_LOGIT, MOST_LOGIT);
  return logits.sub(logBlockSums(logits.exp(), masks).matmul(masks.scatter));
}

/** Writes the softmax of `size` logits from `start` to the front of `shares`. */
export function softmaxInto(shares: Float64Array, logits: Float32Array, start: number, size: number): void {
  let top = -Infinity;
  let total = 0;
  for (let k = 0; k < size; k++) top = Math.max(top, logits[start + k]);
  for (let k = 0; k < size; k++) total += shares[k] = Math.exp(logits[start + k] - top);
  for (let k = 0; k < size; k++) shares[k] /= total;
}

/** One of the first `size` shares, which sum to 1. It has the distribution of Gumbel-max, from one random number. */
export function drawLevel(shares: ArrayLike<number>, size: number, random: Random): number {
  let left = random.uniform();
  for (let k = 0; k < size - 1; k++) if ((left -= shares[k]) < 0) return k;
  return size - 1;
}
