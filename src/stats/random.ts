import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { mix32 } from "./hash.js";

/** A seeded source of random numbers. Nothing in Plumbline calls `Math.random`. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;
  private spareNormal = NaN;

  constructor(seed: number) {
    this.generator = xoroshiro128plus(mix32(seed) | 0);
    // The generator's first outputs still resemble its seed.
    for (let i = 0; i < 8; i++) this.generator.next();
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** Uniform on 0 … bound − 1. */
  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    const angle = 2 * Math.PI * this.uniform();
    this.spareNormal = radius * Math.sin(angle);
    return radius * Math.cos(angle);
  }

  /** `count` distinct indices below `bound`, in random order. */
  indices(bound: number, count: number = bound): Uint32Array {
    const order = new Uint32Array(bound).map((_, index) => index);
    for (let i = 0; i < Math.min(count, bound); i++) {
      const j = i + this.integer(bound - i);
      const picked = order[j];
      order[j] = order[i];
      order[i] = picked;
    }
    return order.slice(0, count);
  }
}
