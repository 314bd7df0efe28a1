// Decides which feature feeds which input of a model.
import { InputError } from "../../src/errors.js";
import { countCells } from "../../src/events/column.js";
import { codesOf, type EncodedColumn, encodedColumns, isCoded } from "../../src/models/encoded-columns.js";
import type { ColumnEncoding } from "../../src/models/encoding.js";
import { suggest } from "../../src/suggest.js";
import { type BindingClues, columnsInOrder } from "./bind-in-order.js";
import type { OnnxFile, OnnxInput } from "./onnx-file.js";

export interface BoundColumn extends EncodedColumn {
  /** The index of the feature behind it. */
  readonly feature: number;
}

export interface Binding {
  readonly input: OnnxInput;
  readonly columns: readonly BoundColumn[];
}

/** As the encoding says; without one, by name, or in column order when the model has a single input tensor. */
export function bindFeatures(
  file: OnnxFile,
  declared: readonly ColumnEncoding[] | undefined,
  clues: BindingClues,
): { bindings: Binding[]; notes: string[] } {
  const { path, inputs } = file;
  const names = [...clues.features.keys()];
  const bind = (encodings: readonly ColumnEncoding[]): BoundColumn[] =>
    encodedColumns(encodings).map((column) => {
      const { feature } = column.encoding;
      if (names.includes(feature)) return { ...column, feature: names.indexOf(feature) };
      throw new InputError(
        `The encoding of ${path} names "${feature}", which is not a feature. ${suggest(feature, names)}`,
      );
    });
  const plain = (features: readonly string[]): BoundColumn[] => bind(features.map((feature) => ({ feature })));

  if (declared !== undefined) {
    const columns = bind(declared);
    const unlisted = plain(names.filter((name) => !declared.some(({ feature }) => feature === name)));
    const isNamed =
      inputs.length > 1 &&
      inputs.every(({ width }) => width === 1) &&
      inputs.some(({ name }) => matches(name, columns).length > 0);
    const bindings = isNamed ? byName(file, [...columns, ...unlisted], clues) : inTurn(file, columns);
    const idle = columns.find((column) => !bindings.some((binding) => binding.columns.includes(column)));
    if (idle)
      throw new InputError(
        `The encoding of ${path} gives "${idle.name}", but it has no such input. ${suggest(
          idle.name,
          inputs.map(({ name }) => name),
        )}`,
      );
    return { bindings, notes: declared.flatMap((encoding) => unlistedCategories(path, encoding, clues)) };
  }
  const [input] = inputs;
  if (inputs.length > 1 || (input.width === 1 && matches(input.name, plain(names)).length > 0)) {
    return { bindings: byName(file, plain(names), clues), notes: [] };
  }
  const { names: taken, notes } = columnsInOrder(path, input, clues);
  return { bindings: [{ input, columns: plain(taken) }], notes };
}

function byName({ path, inputs }: OnnxFile, columns: readonly BoundColumn[], { setting }: BindingClues): Binding[] {
  return inputs.map((input) => {
    if ((input.width ?? 1) !== 1) {
      throw new InputError(
        `Input "${input.name}" of ${path} takes ${input.width} columns, and nothing says which. ` +
          `List the columns of all its inputs, one input after another, in ${setting}.columns.`,
      );
    }
    const found = matches(input.name, columns);
    if (found.length === 1) return { input, columns: found };
    throw new InputError(
      found.length === 0
        ? `${path} needs the feature "${input.name}", which the rows lack. ${suggest(
            input.name,
            columns.map(({ name }) => name),
          )}`
        : `Input "${input.name}" of ${path} fits both "${found[0].name}" and "${found[1].name}". Rename one.`,
    );
  });
}

/** Fills one input after another. */
function inTurn({ path, inputs }: OnnxFile, columns: readonly BoundColumn[]): Binding[] {
  const widths = inputs.map(({ width }) => width ?? (inputs.length === 1 ? columns.length : 1));
  const total = widths.reduce((sum, width) => sum + width);
  if (total !== columns.length) {
    throw new InputError(
      `${path} takes ${total} columns, but its encoding gives ${columns.length}. List every column that it was ` +
        "trained on. Each category under oneHot is a column, and each under dropped is not.",
    );
  }
  const rest = [...columns];
  return inputs.map((input, i) => ({ input, columns: rest.splice(0, widths[i]) }));
}

function matches(inputName: string, columns: readonly BoundColumn[]): BoundColumn[] {
  const likenesses = [
    (name: string): boolean => name === inputName,
    (name: string): boolean => exportedName(name) === inputName,
    (name: string): boolean => exportedName(name).toLowerCase() === exportedName(inputName).toLowerCase(),
  ];
  return likenesses.map((isLike) => columns.filter(({ name }) => isLike(name))).find(({ length }) => length > 0) ?? [];
}

/** What skl2onnx makes of a column's name: "hours-per-week" is "hours_per_week", and "2nd" is "_2nd". */
function exportedName(name: string): string {
  return name.replace(/[^\p{L}\p{N}_+]/gu, "_").replace(/^[0-9]/, "_$&");
}

/** A misspelt category would otherwise drop its rows from an audit, or code them as unknown, without a word. */
function unlistedCategories(path: string, encoding: ColumnEncoding, { features }: BindingClues): string[] {
  const column = features.get(encoding.feature);
  if (!isCoded(encoding) || column === undefined) return [];
  const codes = codesOf({ name: encoding.feature, encoding });
  const counts = [...countCells(column)];
  const unlisted = counts.filter(([category]) => !codes.has(category));
  if (unlisted.length === 0) return [];
  if (unlisted.length === counts.length && encoding.unknown === undefined) {
    throw new InputError(
      `The encoding of ${path} lists none of the categories that "${encoding.feature}" has in the rows. Spell them as the rows do.`,
    );
  }
  const rows = unlisted.reduce((total, [, count]) => total + count, 0);
  const fate = encoding.unknown === undefined ? "are not scored" : "are coded as unknown";
  return [
    `The encoding of ${path} does not list the category of "${encoding.feature}" in ${rows} of the rows, which ${fate}.`,
  ];
}

/** The indices of the features that a model treats as categories, even when their values look like numbers. */
export function categoricalFeatures(bindings: readonly Binding[]): number[] {
  return bindings
    .flatMap(({ input, columns }) =>
      columns.filter(
        ({ encoding }, column) =>
          isCoded(encoding) || input.type === "string" || input.vocabulary.columns.includes(column),
      ),
    )
    .map(({ feature }) => feature);
}
