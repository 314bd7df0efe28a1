import type { EncodedRows } from "../../profile/encoded-rows.js";
import { groupCodes } from "../levels.js";
import type { Coding, Codings } from "../profile.js";
import { sortedOf } from "../rows.js";
import { learnNormalScoreMap, mapToScores } from "./normal-scores.js";
import type { EncodedSample } from "./triple.js";
import { codedVariable, constantVariable, NUMERIC_SHAPE, type Shape, type Variable } from "./variable.js";

/** Variables are numbered: the features, then the output, then a constant 1 that gives counts and sums. */
export type Variables = (index: number) => Variable;

export function shapesOf(features: readonly Coding[]): Shape[] {
  const shapeOf = (coding: Coding): Shape =>
    coding.kind === "numeric" ? NUMERIC_SHAPE : { numeric: false, width: coding.levels.length + 1 };
  return [...features.map(shapeOf), NUMERIC_SHAPE, NUMERIC_SHAPE];
}

/** Encodes each column when first asked for. Every row must have an output. */
export function variablesOf(codings: Codings, rows: EncodedRows, maps: "frozen" | "refitted"): Variables {
  const output = codings.features.length;
  const encode = (index: number): Variable => {
    if (index > output || codings.targets.length === 0) return constantVariable(rows.length);
    const coding = index === output ? codings.targets[0] : codings.features[index];
    const column = index === output ? rows.targets[0] : rows.features[index];
    if (coding.kind === "categorical") return codedVariable(groupCodes(coding, column), coding.levels.length + 1);
    return mapToScores(maps === "frozen" ? coding.map : learnNormalScoreMap(sortedOf(column)), column);
  };
  const encoded = new Array<Variable | undefined>(output + 2);
  return (index) => (encoded[index] ??= encode(index));
}

export function encodeSample(codings: Codings, rows: EncodedRows, maps: "frozen" | "refitted"): EncodedSample {
  return { shapes: shapesOf(codings.features), rows: rows.length, variables: variablesOf(codings, rows, maps) };
}
