// Tensor arithmetic over jax-js. That library frees an array at its first use; a Tensor can be used any number of
// times, because it exists only while a function is traced, and the compiled program looks after the memory.
import { lax, nn, numpy as np } from "@jax-js/jax";

type Operand = Tensor | number;

/** jax-js multiplies matrices five to fifteen times faster when their sides fill whole SIMD vectors. */
const LANES = 4;
const SMALL_PRODUCT = 100_000;

const lend = (operand: Operand): np.Array | number => (typeof operand === "number" ? operand : operand.array.ref);

/** A float32 value inside a function given to `compile`. Shapes broadcast as in NumPy, and so do negative axes. */
export class Tensor {
  constructor(readonly array: np.Array) {}

  get shape(): readonly number[] {
    return this.array.shape;
  }

  add(other: Operand): Tensor {
    return this.through((x) => x.add(lend(other)));
  }

  sub(other: Operand): Tensor {
    return this.through((x) => x.sub(lend(other)));
  }

  mul(other: Operand): Tensor {
    return this.through((x) => x.mul(lend(other)));
  }

  div(other: Operand): Tensor {
    return this.through((x) => np.divide(x, lend(other)));
  }

  /** 1 where this is above the other, and 0 elsewhere. */
  above(other: Operand): Tensor {
    return this.through((x) => x.greater(lend(other)).astype(np.float32));
  }

  exp(): Tensor {
    return this.through(np.exp);
  }

  log(): Tensor {
    return this.through(np.log);
  }

  sqrt(): Tensor {
    return this.through(np.sqrt);
  }

  square(): Tensor {
    return this.mul(this);
  }

  /** Its slope at 0 is 0, as in PyTorch. */
  abs(): Tensor {
    return this.relu().add(this.mul(-1).relu());
  }

  relu(): Tensor {
    return this.through((x) => np.where(x.ref.greater(0), x, 0));
  }

  clip(least: number, most: number): Tensor {
    return this.through((x) => np.clip(x, least, most));
  }

  tanh(): Tensor {
    return this.through(np.tanh);
  }

  /** The library's own has no finite slope below −88. */
  sigmoid(): Tensor {
    return this.mul(0.5).tanh().add(1).mul(0.5);
  }

  silu(): Tensor {
    return this.mul(this.sigmoid());
  }

  /** Along the last axis. */
  logSoftmax(): Tensor {
    return this.through((x) => nn.logSoftmax(x, -1));
  }

  softmax(): Tensor {
    return this.through((x) => nn.softmax(x, -1));
  }

  /** Over one axis, which is dropped, or over all. */
  sum(axis?: number): Tensor {
    return this.through((x) => np.sum(x, axis));
  }

  mean(axis?: number): Tensor {
    return this.through((x) => np.mean(x, axis));
  }

  max(axis?: number): Tensor {
    return this.through((x) => np.max(x, axis));
  }

  reshape(...shape: number[]): Tensor {
    return this.through((x) => x.reshape(shape));
  }

  /** With its first two axes exchanged. */
  swapped(): Tensor {
    return this.through((x) => np.moveaxis(x, 0, 1));
  }

  /** Entries start … end − 1 of the last axis. */
  columns(start: number, end: number): Tensor {
    return this.through((x) => x.slice(...this.shape.slice(1).map((): [] => []), [start, end]));
  }

  /** Joins along the last axis. */
  concat(...others: readonly Tensor[]): Tensor {
    return this.through((x) => np.concatenate([x, ...others.map(({ array }) => array.ref)], -1));
  }

  /** The same numbers, through which no gradient flows. */
  detached(): Tensor {
    return this.through(lax.stopGradient);
  }

  matmul(other: Tensor): Tensor {
    const [inner, outer] = other.shape;
    const [innerGap, outerGap] = [inner, outer].map((length) => (LANES - (length % LANES)) % LANES);
    const isPlain = this.shape.length === 2 && other.shape.length === 2;
    if (!isPlain || innerGap + outerGap === 0 || this.array.size * outer < SMALL_PRODUCT) {
      return this.through((x) => np.matmul(x, lend(other)));
    }
    // A bare pad or slice would be fused into the product as a slow lookup. Scaling by powers of two prevents that.
    const padded = (x: np.Array, rows: number, columns: number): np.Array =>
      np.pad(x, { 0: [0, rows], 1: [0, columns] }).mul(0.5);
    const product = np.matmul(padded(this.array.ref, 0, innerGap), padded(other.array.ref, innerGap, outerGap));
    return new Tensor(product.mul(4)).columns(0, outer);
  }

  private through(operation: (array: np.Array) => np.Array): Tensor {
    return new Tensor(operation(this.array.ref));
  }
}
