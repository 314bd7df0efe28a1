// Sums of products of normal scores. Scores are bounded and near zero, so raw sums lose no precision and merge by addition.
import type { Variables } from "./encode.js";
import type { Link } from "./link.js";
import { addProducts, type Shape } from "./variable.js";

export interface Moments {
  readonly shapes: readonly Shape[];
  readonly rows: number;
  /** The row-major sums of products of a's columns with b's, for a ≤ b. */
  products(a: number, b: number): Float64Array;
}

export const outputOf = (moments: Pick<Moments, "shapes">): number => moments.shapes.length - 2;
export const constantOf = (moments: Pick<Moments, "shapes">): number => moments.shapes.length - 1;

export function columnSum(moments: Moments, variable: number, column: number): number {
  const constant = constantOf(moments);
  return moments.products(variable, constant)[column * moments.shapes[constant].width];
}

/** Moments of rows in memory; a pair is summed when first asked for. */
export function momentsOfRows(shapes: readonly Shape[], rows: number, variables: Variables): Moments {
  const blocks = new Map<number, Float64Array>();
  const products = (a: number, b: number): Float64Array => {
    let block = blocks.get(a * shapes.length + b);
    if (block === undefined) {
      block = new Float64Array(shapes[a].width * shapes[b].width);
      addProducts(variables(a), variables(b), block, 0);
      blocks.set(a * shapes.length + b, block);
    }
    return block;
  };
  return { shapes, rows, products };
}

/** Where a flat array keeps the pairs that some features' links need: at most 16 a feature, however wide the model. */
export class MomentLayout {
  readonly length: number;
  private readonly pairs: { a: number; b: number; offset: number }[] = [];
  private readonly offsets = new Map<number, number>();

  constructor(
    readonly shapes: readonly Shape[],
    links: Iterable<readonly [feature: number, link: Pick<Link, "conditioning" | "twin">]>,
  ) {
    const shared = [outputOf(this), constantOf(this)];
    const groups = [shared];
    for (const [feature, { conditioning, twin }] of links) {
      groups.push([feature, ...conditioning, ...shared]);
      if (twin !== null) groups.push([feature, twin.leader, constantOf(this)]);
    }
    let length = 0;
    for (const group of groups) {
      for (const a of group) {
        for (const b of group) {
          if (a > b || this.offsets.has(a * shapes.length + b)) continue;
          this.offsets.set(a * shapes.length + b, length);
          this.pairs.push({ a, b, offset: length });
          length += shapes[a].width * shapes[b].width;
        }
      }
    }
    this.length = length;
  }

  add(variables: Variables, sums: Float64Array): void {
    for (const { a, b, offset } of this.pairs) addProducts(variables(a), variables(b), sums, offset);
  }

  /** A live view: it follows later changes to `sums`. */
  read(sums: Float64Array): Moments {
    const { shapes, offsets } = this;
    const blocks = new Map<number, Float64Array>();
    const products = (a: number, b: number): Float64Array => {
      const key = a * shapes.length + b;
      let block = blocks.get(key);
      if (block === undefined) {
        const offset = offsets.get(key);
        if (offset === undefined) throw new RangeError(`The moments of variables ${a} and ${b} are not kept.`);
        blocks.set(key, (block = sums.subarray(offset, offset + shapes[a].width * shapes[b].width)));
      }
      return block;
    };
    const constant = constantOf(this);
    return {
      shapes,
      products,
      get rows() {
        return products(constant, constant)[0];
      },
    };
  }
}

export function addInto(sums: Float64Array, more: Float64Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += more[i];
}
