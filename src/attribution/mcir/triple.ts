import { take } from "../rows.js";
import type { Variables } from "./encode.js";
import type { Shape, Variable } from "./variable.js";

/** Rows in random order. */
export interface EncodedSample {
  readonly shapes: readonly Shape[];
  readonly rows: number;
  readonly variables: Variables;
}

/** A feature, the output and the feature's conditioning, on the same rows. */
export interface Triple {
  readonly feature: Variable;
  readonly output: Variable;
  readonly given: readonly Variable[];
}

export function tripleOf(
  { shapes, variables }: EncodedSample,
  feature: number,
  conditioning: readonly number[],
): Triple {
  return {
    feature: variables(feature),
    output: variables(shapes.length - 2),
    given: conditioning.map((index) => variables(index)),
  };
}

export function takeTriple({ feature, output, given }: Triple, rows: ArrayLike<number>): Triple {
  const taken = (variable: Variable): Variable => ({
    ...variable,
    values: variable.values && take(variable.values, rows),
    codes: variable.codes && new Uint8Array(take(variable.codes, rows)),
  });
  return { feature: taken(feature), output: taken(output), given: given.map(taken) };
}
