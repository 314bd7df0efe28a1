/**
 * A summary of a stream that can be merged and stored. Every sketch is held to the laws in
 * test/sketches/laws.test.ts, and each has a static `fromState` that undoes {@link toState}.
 */
export interface Sketch<Input, State> {
  /** Absorbs a block of input. It may keep the input, so the caller must not change it afterwards. */
  add(input: Input): void;
  /** Absorbs `other` and leaves it unchanged. Throws when the two were made with different parameters. */
  merge(other: this): void;
  /** Plain objects, arrays, maps and typed arrays. It may share memory with the sketch: serialise it at once. */
  toState(): State;
}
