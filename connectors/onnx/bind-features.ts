// Decides which feature feeds which input of a model.
import { InputError } from "../../src/errors.js";
import type { FeatureKind } from "../../src/profile/schema.js";
import { suggest } from "../../src/suggest.js";
import type { OnnxFile, OnnxInput } from "./onnx-file.js";

export interface Binding {
  readonly input: OnnxInput;
  /** The index of the feature behind each of the input's columns. */
  readonly features: readonly number[];
}

/** By name, or in column order when the model has a single input tensor. */
export function bindFeatures({ path, inputs }: OnnxFile, names: readonly string[]): Binding[] {
  if (inputs.length === 1 && !(inputs[0].width === 1 && matches(inputs[0].name, names).length > 0)) {
    const [input] = inputs;
    if (input.width === null || input.width === names.length) return [{ input, features: [...names.keys()] }];
    const wayOut =
      input.width < names.length
        ? "Leave the other columns out (--ignore), and name the score, prediction and label columns."
        : "Give it the columns it was trained on, or export the whole pipeline with its encoders.";
    throw new InputError(
      `${path} takes ${input.width} features in column order, but the rows have ${names.length}. ${wayOut}`,
    );
  }
  return inputs.map((input) => {
    if ((input.width ?? 1) !== 1) {
      throw new InputError(
        `Input "${input.name}" of ${path} takes ${input.width} columns, and nothing says which. ` +
          "Export the model with one input per column, or with a single tensor.",
      );
    }
    const found = matches(input.name, names);
    if (found.length === 1) return { input, features: found };
    throw new InputError(
      found.length === 0
        ? `${path} needs the feature "${input.name}", which the rows lack. ${suggest(input.name, names)}`
        : `Input "${input.name}" of ${path} fits both "${names[found[0]]}" and "${names[found[1]]}". Rename one.`,
    );
  });
}

function matches(inputName: string, names: readonly string[]): number[] {
  if (names.includes(inputName)) return [names.indexOf(inputName)];
  return [...names.keys()].filter((index) => exportedName(names[index]) === inputName);
}

/** What skl2onnx makes of a column's name: "hours-per-week" is "hours_per_week", and "2nd" is "_2nd". */
function exportedName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_+]/gu, "_").replace(/^[0-9]/, "_$&");
}

/** The features that a model treats as categories, even when their values look like numbers. */
export function categoricalInputs(file: OnnxFile, names: readonly string[]): [string, FeatureKind][] {
  return bindFeatures(file, names)
    .flatMap(({ input, features }) =>
      features.filter((_, column) => input.type === "string" || input.vocabulary.columns.includes(column)),
    )
    .map((feature) => [names[feature], "categorical"]);
}
