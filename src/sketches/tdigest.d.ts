declare module "tdigest" {
  export class TDigest {
    /** A `compressAt` of 0 turns off the library's own compression, which is random. */
    constructor(delta?: number, compressAt?: number, cumulateEvery?: number);
    /** The total weight. */
    readonly n: number;
    push(mean: number, weight: number): void;
    percentile(p: number): number;
  }
}
