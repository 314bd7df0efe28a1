// The operators that may stand before a model's trees or make up its additive scores, run on cells.
import { type NodeProto, TensorProto_DataType as Type } from "onnx-buf";
import { type Cell, isScalar, isSum, mapped, numberOf, type Scalar, Unrecognised, weightedSum } from "./cells.js";
import {
  attribute,
  axisOf,
  build,
  cellAt,
  constantOf,
  gathered,
  joined,
  numbers,
  reshaped,
  type Tensor,
  zipped,
} from "./tensors.js";

type Operator = (inputs: readonly Tensor[], node: NodeProto) => Tensor;

const same = (value: number): number => value;
const roundingOf = ({ isFloat32 }: Tensor): ((value: number) => number) => (isFloat32 ? Math.fround : same);

/** `change` is also told which column the cell is in. */
function each(tensor: Tensor, change: (value: Scalar, column: number) => Scalar, bends = false): Tensor {
  const width = tensor.shape.at(-1) ?? 1;
  return { ...tensor, cells: tensor.cells.map((cell, i) => mapped(cell, (value) => change(value, i % width), bends)) };
}

function ofConstants(change: (value: number) => number): Operator {
  return ([x]) => ({ ...x, cells: x.cells.map((cell) => roundingOf(x)(change(numberOf(cell)))) });
}

/** With a constant on one side a column stays a column. Anything else must be a sum. */
function arithmetic(apply: (a: number, b: number) => number, asSum: (a: Cell, b: Cell) => Cell): Operator {
  return ([left, right]) => {
    const round = roundingOf(left);
    return zipped(left, right, (a, b) => {
      if (isScalar(b) && !isSum(a)) return mapped(a, (value) => round(apply(Number(value), Number(b))));
      if (isScalar(a) && !isSum(b)) return mapped(b, (value) => round(apply(Number(a), Number(value))));
      return asSum(a, b);
    });
  };
}

const add = arithmetic(
  (a, b) => a + b,
  (a, b) => weightedSum([a, b], [1, 1]),
);
const divide = arithmetic(
  (a, b) => a / b,
  (a, b) => weightedSum([a], [1 / numberOf(b)]),
);

function comparison(test: (a: number, b: number) => boolean): Operator {
  return ([left, right]) => zipped(left, right, (a, b) => withConstant(a, numberOf(b), test));
}

function withConstant(cell: Cell, constant: number, apply: (a: number, b: number) => number | boolean): Cell {
  return mapped(cell, (value) => Number(apply(Number(value), constant)));
}

/** @param weightAt The weight of an input's column in an output. */
export function product(x: Tensor, outputs: number, weightAt: (column: number, output: number) => number): Tensor {
  const cells = Array.from({ length: outputs }, (_, output) =>
    weightedSum(
      x.cells,
      x.cells.map((_cell, column) => weightAt(column, output)),
    ),
  );
  return { shape: [1, outputs], cells, isFloat32: x.isFloat32 };
}

function matrixProduct(x: Tensor, { cells }: Tensor, isTransposed = false, factor = 1): Tensor {
  const [width, outputs] = [x.cells.length, cells.length / x.cells.length];
  if (x.shape.at(-1) !== width) throw new Unrecognised("its features interact");
  return product(x, outputs, (i, k) => factor * numberOf(cells[isTransposed ? k * width + i : i * outputs + k]));
}

/** Newer opsets give the axes as an input. */
function axesOf(inputs: readonly Tensor[], node: NodeProto): number[] {
  return inputs.at(1)?.cells.map(numberOf) ?? numbers(node, "axes");
}

export const OPERATORS: Readonly<Record<string, Operator | undefined>> = {
  Identity: ([x]) => x,
  Constant(_, node) {
    const tensor = node.attribute[0].t;
    if (tensor) return constantOf(tensor);
    const cells = attribute(node, "value_.*");
    return { shape: [cells.length], cells, isFloat32: true };
  },
  Reshape: ([x, shape]) => reshaped(x, shape.cells.map(numberOf)),
  Flatten: ([x]) => reshaped(x, [1, -1]),
  Squeeze(inputs, node) {
    const [x, axes] = [inputs[0], axesOf(inputs, node).map((axis) => axisOf(inputs[0], axis))];
    return { ...x, shape: x.shape.filter((length, axis) => (axes.length > 0 ? !axes.includes(axis) : length > 1)) };
  },
  Transpose: ([x]) => build(x.shape.toReversed(), x.isFloat32, (index) => cellAt(x, index.toReversed())),
  Concat: (inputs, node) => joined(inputs, axisOf(inputs[0], numbers(node, "axis")[0])),
  Gather([x, places], node) {
    const axis = axisOf(x, numbers(node, "axis").at(0) ?? 0);
    return { ...gathered(x, axis, places.cells.map(numberOf)), shape: x.shape.toSpliced(axis, 1, ...places.shape) };
  },
  Slice([x, starts, ends, ...rest]) {
    if (rest.length !== 1 || starts.cells.length > 1) throw new Unrecognised("it has an unusual Slice operator");
    const axis = axisOf(x, numberOf(rest[0].cells[0]));
    const places = [...Array(x.shape[axis]).keys()];
    return gathered(x, axis, places.slice(numberOf(starts.cells[0]), numberOf(ends.cells[0])));
  },
  ArrayFeatureExtractor([x, places]) {
    const last = x.shape.length - 1;
    if (places.cells.every(isScalar)) return gathered(x, last, places.cells.map(Number));
    return build(x.shape.with(last, places.cells.length), x.isFloat32, (index) => {
      const table = Array.from({ length: x.shape[last] }, (_, place) => numberOf(cellAt(x, index.with(last, place))));
      return mapped(places.cells[index[last]], (place) => table[Number(place)] ?? NaN, true);
    });
  },
  Cast([x], node) {
    const to: Type = numbers(node, "to")[0];
    if (to === Type.INT32 || to === Type.INT64)
      return { ...each(x, (value) => Math.trunc(Number(value))), isFloat32: false };
    if (to !== Type.FLOAT && to !== Type.DOUBLE) throw new Unrecognised("it casts to an unusual type");
    const round = to === Type.FLOAT ? Math.fround : same;
    const cells = x.cells.map((cell) => (isSum(cell) ? cell : mapped(cell, (value) => round(Number(value)))));
    return { ...x, cells, isFloat32: to === Type.FLOAT };
  },

  Scaler([x], node) {
    const [offsets, scales, round] = [numbers(node, "offset"), numbers(node, "scale"), roundingOf(x)];
    const scale = (value: Scalar, j: number): number =>
      Math.fround(round(Number(value) - offsets[j % offsets.length]) * scales[j % scales.length]);
    return { ...each(x, scale), isFloat32: true };
  },
  Imputer([x], node) {
    const fills = numbers(node, "imputed_value_.*");
    const gap = numbers(node, x.isFloat32 ? "replaced_value_float" : "replaced_value_.*").at(0) ?? 0;
    const fill = (value: Scalar, j: number): Scalar =>
      value === gap || Object.is(value, gap) ? fills[j % fills.length] : value;
    return each(x, fill, !Number.isNaN(gap));
  },
  Binarizer([x], node) {
    const threshold = numbers(node, "threshold").at(0) ?? 0;
    return each(x, (value) => Number(Number(value) > threshold));
  },
  OneHotEncoder([x], node) {
    const categories = attribute(node, "cats_.*");
    const cells = x.cells.flatMap((cell) =>
      categories.map((category) =>
        mapped(cell, (value) => Number((typeof value === "string" ? value : Math.trunc(value)) === category), true),
      ),
    );
    return { shape: [...x.shape, categories.length], cells, isFloat32: true };
  },
  LabelEncoder([x], node) {
    const values = attribute(node, "values_.*");
    const codes = new Map(attribute(node, "keys_.*").map((key, i) => [key, values[i]]));
    const isFloat32 = attribute(node, "values_floats").length > 0;
    const usual = typeof values[0] === "string" ? "_Unused" : isFloat32 ? 0 : -1;
    const other = attribute(node, "default_.*").at(0) ?? usual;
    return { ...each(x, (value) => codes.get(value) ?? other, true), isFloat32 };
  },

  Add: add,
  Sum: (inputs, node) => inputs.reduce((total, next) => add([total, next], node)),
  Sub: arithmetic(
    (a, b) => a - b,
    (a, b) => weightedSum([a, b], [1, -1]),
  ),
  Mul: arithmetic(
    (a, b) => a * b,
    (a, b) => (isScalar(a) ? weightedSum([b], [Number(a)]) : weightedSum([a], [numberOf(b)])),
  ),
  Div(inputs, node) {
    if (!inputs[1].cells.every(isScalar)) throw new Unrecognised("it divides by a feature");
    return divide(inputs, node);
  },
  Pow([x, power]) {
    if (power.cells.some((cell) => cell !== 2)) throw new Unrecognised("it has a power that is no square");
    return each(x, (value) => roundingOf(x)(Number(value) ** 2), true);
  },
  Exp: ofConstants(Math.exp),
  Log: ofConstants(Math.log),
  Greater: comparison((a, b) => a > b),
  Less: comparison((a, b) => a < b),
  MatMul: ([x, weights]) => matrixProduct(x, weights),
  Gemm([x, weights, ...bias], node) {
    const [alpha, beta] = ["alpha", "beta"].map((name) => numbers(node, name).at(0) ?? 1);
    const scores = matrixProduct(x, weights, numbers(node, "transB")[0] === 1, alpha);
    return bias.length === 0 ? scores : zipped(scores, bias[0], (a, b) => weightedSum([a, b], [1, beta]));
  },
  ReduceSum(inputs, node) {
    const [x, axes] = [inputs[0], axesOf(inputs, node)];
    if (axes.length !== 1) throw new Unrecognised("it has an unusual ReduceSum operator");
    const axis = axisOf(x, axes[0]);
    const ones = new Array<number>(x.shape[axis]).fill(1);
    const sums = build(x.shape.with(axis, 1), x.isFloat32, (index) =>
      weightedSum(
        ones.map((_, place) => cellAt(x, index.with(axis, place))),
        ones,
      ),
    );
    return numbers(node, "keepdims").at(0) === 0 ? { ...sums, shape: x.shape.toSpliced(axis, 1) } : sums;
  },
};
