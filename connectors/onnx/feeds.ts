// Turns rows into a model's input tensors.
import type { Tensor } from "onnxruntime-web";
import { InputError } from "../../src/errors.js";
import { numberOfText } from "../../src/events/cell-text.js";
import { categoryEncoder, decodedSpelling, isCoded, numberEncoder } from "../../src/models/encoded-columns.js";
import type { Rows } from "../../src/models/rows.js";
import type { FeatureSchema } from "../../src/profile/schema.js";
import type { Binding, BoundColumn } from "./bind-features.js";
import type { OnnxInput } from "./onnx-file.js";
import type { Runtime } from "./runtime.js";

/** Builds one input's tensor. A row that the input cannot take is marked in `unscored` and gets a stand-in value. */
export type Feeder = (rows: Rows, unscored: Uint8Array) => Tensor;

/** Gives undefined for a value that the model cannot take. */
type Reader<Value> = (value: number) => Value | undefined;

export function feederOf(runtime: Runtime, binding: Binding, schemas: readonly FeatureSchema[], path: string): Feeder {
  const { input, columns } = binding;
  const features = columns.map(({ feature }) => feature);
  const width = features.length;
  const shape = (rows: Rows): number[] => (input.isVector ? [rows.count] : [rows.count, width]);
  // Several columns share one vocabulary, so only a lone column can be checked against it.
  const closed = input.vocabulary.closed && width === 1;

  if (input.type === "string") {
    const encoded = columns.find(({ encoding }) => Object.keys(encoding).length > 1);
    if (encoded)
      throw new InputError(`${path} takes "${encoded.encoding.feature}" as text. Give only its name in the encoding.`);
    const readers = features.map((feature) => textReader(schemas[feature], input, closed));
    return (rows, unscored) => {
      const cells = new Array<string>(rows.count * width);
      for (let column = 0; column < width; column++) {
        const read = readers[column];
        for (let row = 0, from = features[column]; row < rows.count; row++, from += rows.width) {
          const cell = read(rows.values[from]);
          if (cell === undefined) unscored[row] = 1;
          cells[row * width + column] = cell ?? input.vocabulary.words[0] ?? "";
        }
      }
      return new runtime.Tensor("string", cells, shape(rows));
    };
  }
  const readers = columns.map((column) => numberReader(column, schemas[column.feature], input, closed, path));
  const standIn = closed ? Number(input.vocabulary.words[0]) : 0;
  return (rows, unscored) => {
    const cells = new (input.type === "float32" ? Float32Array : Float64Array)(rows.count * width);
    const { count, values } = rows;
    for (let column = 0; column < width; column++) {
      const read = readers[column];
      for (let row = 0, from = features[column]; row < count; row++, from += rows.width) {
        const cell = read === null ? values[from] : read(values[from]);
        if (cell === undefined) unscored[row] = 1;
        cells[row * width + column] = cell ?? standIn;
      }
    }
    return numberTensor(runtime, input, cells, shape(rows));
  };
}

export function takesIntegers({ type }: OnnxInput): boolean {
  return type === "int32" || type === "int64" || type === "bool";
}

/** Decoding trims texts and respells "True" and "1.0", so each category is given back in the model's own spelling. */
export function textReader(schema: FeatureSchema, { vocabulary }: OnnxInput, closed: boolean): Reader<string> {
  const spellings = new Map(vocabulary.words.map((word) => [decodedSpelling(word), word]));
  const known = new Set(vocabulary.words);
  const spell = (text: string): string | undefined =>
    known.has(text) ? text : (spellings.get(text) ?? (closed ? undefined : text));
  const missing = spellings.get("") ?? spellings.get("?") ?? spell("");
  if (schema.kind === "numeric") return (value) => (Number.isNaN(value) ? missing : spell(String(value)));
  const levels = schema.levels.map(spell);
  return (value) => (Number.isNaN(value) ? missing : levels[value]);
}

/** Null when the model takes the values as they are. */
export function numberReader(
  column: BoundColumn,
  schema: FeatureSchema,
  input: OnnxInput,
  closed: boolean,
  path: string,
): Reader<number> | null {
  const known = closed ? new Set(input.vocabulary.words.map(Number)) : null;
  const whole = takesIntegers(input);
  const check: Reader<number> = (value) =>
    (whole && !Number.isSafeInteger(value)) || (known && !known.has(value)) ? undefined : value;
  if (isCoded(column.encoding) && schema.kind === "categorical") {
    const [missing, ...codes] = [null, ...schema.levels]
      .map(categoryEncoder(column))
      .map((code) => (code === undefined ? code : check(code)));
    return (value) => (Number.isNaN(value) ? missing : codes[value]);
  }
  const encode = numberEncoder(column.encoding);
  if (schema.kind === "numeric") {
    if (Object.keys(column.encoding).length > 1) return (value) => check(encode(value));
    return whole || known ? check : null;
  }

  const numbers = schema.levels.map((level) => (Number.isNaN(Number(level)) ? numberOfText(level) : Number(level)));
  if (Number.isNaN(numbers[0])) {
    throw new InputError(
      `${path} takes "${schema.name}" as a number, but the rows hold text there. ` +
        "Declare its oneHot or ordinal categories in the model's encoding, or export the pipeline with its encoders.",
    );
  }
  const levels = numbers.map((value) => (Number.isNaN(value) ? undefined : check(encode(value))));
  return (value) => (Number.isNaN(value) ? check(encode(value)) : levels[value]);
}

function numberTensor(
  runtime: Runtime,
  { type }: OnnxInput,
  cells: Float32Array | Float64Array,
  shape: number[],
): Tensor {
  if (cells instanceof Float32Array) return new runtime.Tensor("float32", cells, shape);
  if (type === "int32") return new runtime.Tensor(type, new Int32Array(cells), shape);
  if (type === "bool") return new runtime.Tensor(type, new Uint8Array(cells), shape);
  if (type !== "int64") return new runtime.Tensor("float64", cells, shape);
  // Written in halves, which spares a BigInt for each cell.
  const integers = new BigInt64Array(cells.length);
  const bytes = new DataView(integers.buffer);
  for (let i = 0; i < cells.length; i++) {
    bytes.setInt32(8 * i, cells[i] | 0, true);
    bytes.setInt32(8 * i + 4, Math.floor(cells[i] / 2 ** 32), true);
  }
  return new runtime.Tensor(type, integers, shape);
}
