// Turns a function of tensors into WebAssembly, and takes its gradients. jax-js does both.
import { jit, numpy as np, valueAndGrad, vmap } from "@jax-js/jax";
import { Tensor } from "./tensor.js";
import { mapLeaves, type Values, type WithLeaves } from "./values.js";

/** What stands outside a compiled function for a nest of tensors inside it. */
export type Held<Tree> = WithLeaves<Tree, Tensor, Values>;
export type Traced<Tree> = WithLeaves<Tree, Values, Tensor>;

/** jax-js writes a shorter array of equal numbers into its kernels, and so would compile anew for every value. */
const LEAST_UPLOAD = 128;

let constantsInTrace: np.Array[] | null = null;
const releases = new FinalizationRegistry((release: () => void) => release());

/**
 * `run` is traced once for each set of input shapes, which takes a few tenths of a second, so keep batches one size.
 * A call then costs a millisecond or two beyond its arithmetic. Anything random or changing must come in as an input.
 */
export function compile<Input, Output>(run: (input: Input) => Output): (input: Held<Input>) => Held<Output> {
  const constants: np.Array[] = [];
  const program = jit((input: np.Array) => {
    constantsInTrace = constants;
    try {
      return unwrap(run(wrap(input) as Input));
    } finally {
      constantsInTrace = null;
    }
  });
  const compiled = (input: Held<Input>): Held<Output> =>
    mapLeaves(program(mapLeaves(input, upload) as np.Array), download) as Held<Output>;
  releases.register(compiled, releaseOf(program, constants));
  return compiled;
}

/** Made apart, so that it does not keep the compiled function alive. */
function releaseOf(program: { dispose(): void }, constants: readonly np.Array[]): () => void {
  return () => {
    program.dispose();
    for (const array of constants) while (array.refCount > 0) array.dispose();
  };
}

/** Brings values that never change into the function that is being traced. */
export function constant<Tree>(values: Tree): Traced<Tree> {
  const kept = constantsInTrace;
  if (kept === null) throw new Error("A constant tensor can be made only inside a compiled function.");
  return mapLeaves(values, ({ shape, data }: Values) => {
    kept.push(np.array(data, { shape: [...shape] }));
    return new Tensor(kept[kept.length - 1]);
  }) as Traced<Tree>;
}

/** Inside a compiled function: what `run` gives at `point`, with the gradient of its scalar `loss` there. */
export function differentiate<Point, Result extends { readonly loss: Tensor }>(
  run: (point: Point) => Result,
  point: Point,
): Result & { readonly gradient: Point } {
  const withRest = (arrays: np.Array): [np.Array, np.Array] => {
    const result = run(wrap(arrays) as Point);
    return [unwrap(result.loss), unwrap(result)];
  };
  const [[, result], gradient] = valueAndGrad(withRest, { hasAux: true })(unwrap(point));
  return { ...(wrap(result) as Result), gradient: wrap(gradient) as Point };
}

/** Inside a compiled function: `run` on each entry of the first axis of `stacked`, traced once, and stacked again. */
export function eachOf(stacked: readonly Tensor[], run: (entries: Tensor[]) => Tensor): Tensor {
  return new Tensor(vmap((arrays: np.Array) => unwrap(run(wrap(arrays) as Tensor[])))(unwrap(stacked)));
}

// jax-js takes the same nests of lists and records. They are typed as single arrays, which spares its recursive types.
function wrap(arrays: np.Array): unknown {
  return mapLeaves(arrays, (array: np.Array) => new Tensor(array));
}

function unwrap(tensors: unknown): np.Array {
  return mapLeaves(tensors, ({ array }: Tensor) => array.ref) as np.Array;
}

function upload({ shape, data }: Values): np.Array {
  if (data.length >= LEAST_UPLOAD || data.some((value) => value !== data[0])) {
    return np.array(data, { shape: [...shape] });
  }
  const longer = new Float32Array(LEAST_UPLOAD);
  longer.set(data);
  return np
    .array(longer)
    .slice([0, data.length])
    .reshape([...shape]);
}

function download(array: np.Array): Values {
  return { shape: array.shape, data: array.dataSync() as Float32Array };
}
