// Tensors of cells, with a batch of one row, and the ways in which operators rearrange them.
import { type NodeProto, type TensorProto, TensorProto_DataType as Type } from "onnx-buf";
import { type Cell, type Scalar, Unrecognised } from "./cells.js";

export interface Tensor {
  readonly shape: readonly number[];
  readonly cells: readonly Cell[];
  readonly isFloat32: boolean;
}

const utf8 = new TextDecoder();
const RAW_READERS = new Map<number, [bytes: number, read: (view: DataView, at: number) => number]>([
  [Type.FLOAT, [4, (view, at) => view.getFloat32(at, true)]],
  [Type.DOUBLE, [8, (view, at) => view.getFloat64(at, true)]],
  [Type.INT32, [4, (view, at) => view.getInt32(at, true)]],
  [Type.INT64, [8, (view, at) => Number(view.getBigInt64(at, true))]],
]);

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

export function constantOf(proto: TensorProto): Tensor {
  const { rawData: raw, floatData, doubleData, int32Data, int64Data, stringData } = proto;
  let cells: Scalar[] = [...floatData, ...doubleData, ...int32Data, ...int64Data.map(Number)];
  if (stringData.length > 0) cells = stringData.map((text) => utf8.decode(text));
  if (raw.length > 0) {
    const reader = RAW_READERS.get(proto.dataType);
    if (reader === undefined) throw new Unrecognised("its weights are of an unusual type");
    const view = new DataView(raw.buffer, raw.byteOffset, raw.byteLength);
    cells = Array.from({ length: raw.length / reader[0] }, (_, i) => reader[1](view, i * reader[0]));
  }
  return { shape: proto.dims.map(Number), cells, isFloat32: proto.dataType === Number(Type.FLOAT) };
}

/** The values of the first attribute whose name fits, be it one value, a list or a tensor. Empty without one. */
export function attribute(node: NodeProto, name: string): Scalar[] {
  const pattern = new RegExp(`^(${name})$`);
  const found = node.attribute.find((candidate) => pattern.test(candidate.name));
  if (found === undefined) return [];
  if (found.t) return constantOf(found.t).cells as Scalar[];
  if (found.floats.length > 0) return found.floats;
  if (found.ints.length > 0) return found.ints.map(Number);
  if (found.strings.length > 0) return found.strings.map((text) => utf8.decode(text));
  // Types 1 to 3 are one float, integer and string.
  return [[found.f], [Number(found.i)], [utf8.decode(found.s)]][Number(found.type) - 1] ?? [];
}

export const numbers = (node: NodeProto, name: string): number[] => attribute(node, name).map(Number);

export function build(shape: readonly number[], isFloat32: boolean, cellAt: (index: number[]) => Cell): Tensor {
  const cells = Array.from({ length: sizeOf(shape) }, (_, flat) => {
    const index = shape.map((length, axis) => Math.floor(flat / sizeOf(shape.slice(axis + 1))) % length);
    return cellAt(index);
  });
  return { shape, cells, isFloat32 };
}

/** With broadcasting: the index may be longer than the shape, and an axis of length 1 repeats. */
export function cellAt({ shape, cells }: Tensor, index: readonly number[]): Cell {
  const extra = index.length - shape.length;
  return cells[shape.reduce((flat, length, axis) => flat * length + (length === 1 ? 0 : index[axis + extra]), 0)];
}

export function zipped(a: Tensor, b: Tensor, combine: (a: Cell, b: Cell) => Cell): Tensor {
  const rank = Math.max(a.shape.length, b.shape.length);
  const shape = Array.from({ length: rank }, (_, axis) =>
    Math.max(a.shape.at(axis - rank) ?? 1, b.shape.at(axis - rank) ?? 1),
  );
  return build(shape, a.isFloat32, (index) => combine(cellAt(a, index), cellAt(b, index)));
}

export const axisOf = ({ shape }: Tensor, axis: number): number => (axis < 0 ? axis + shape.length : axis);

export function gathered(tensor: Tensor, axis: number, places: readonly number[]): Tensor {
  const length = tensor.shape[axis];
  return build(tensor.shape.with(axis, places.length), tensor.isFloat32, (index) =>
    cellAt(tensor, index.with(axis, (places[index[axis]] + length) % length)),
  );
}

export function joined(tensors: readonly Tensor[], axis: number): Tensor {
  const sources = tensors.flatMap((tensor) =>
    Array.from({ length: tensor.shape[axis] }, (_, place) => ({ tensor, place })),
  );
  return build(tensors[0].shape.with(axis, sources.length), tensors[0].isFloat32, (index) => {
    const { tensor, place } = sources[index[axis]];
    return cellAt(tensor, index.with(axis, place));
  });
}

export function reshaped(tensor: Tensor, wanted: readonly number[]): Tensor {
  const known = wanted.map((length, axis) => (length === 0 ? tensor.shape[axis] : length));
  const shape = known.map((length) => (length === -1 ? tensor.cells.length / -sizeOf(known) : length));
  if (sizeOf(shape) !== tensor.cells.length || !shape.every(Number.isInteger))
    throw new Unrecognised("its batch size is built in");
  return { ...tensor, shape };
}
