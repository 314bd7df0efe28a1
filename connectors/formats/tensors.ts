// Tensors of the Open Inference Protocol (v2), whether they came as JSON, as raw bytes or as Protobuf.
import type { Block, Body, Side } from "../../src/events/calls/half.js";
import type { Scalar } from "../../src/events/validate.js";
import { checkName, checkValues, exactInteger, refuse, shortestFloat } from "./values.js";
import { bodyOf, mayBeOneRow } from "./rows.js";

export interface Tensor {
  readonly name: string;
  readonly datatype: string;
  readonly shape: readonly number[];
  /** Row-major values, or their little-endian bytes. */
  readonly data: readonly Scalar[] | Buffer;
}

const RAW = new Map<string, [width: number, read: (bytes: Buffer, at: number) => Scalar]>([
  ["BOOL", [1, (bytes, at) => bytes[at] !== 0]],
  ["UINT8", [1, (bytes, at) => bytes[at]]],
  ["UINT16", [2, (bytes, at) => bytes.readUInt16LE(at)]],
  ["UINT32", [4, (bytes, at) => bytes.readUInt32LE(at)]],
  ["UINT64", [8, (bytes, at) => exactInteger(bytes.readBigUInt64LE(at))]],
  ["INT8", [1, (bytes, at) => bytes.readInt8(at)]],
  ["INT16", [2, (bytes, at) => bytes.readInt16LE(at)]],
  ["INT32", [4, (bytes, at) => bytes.readInt32LE(at)]],
  ["INT64", [8, (bytes, at) => exactInteger(bytes.readBigInt64LE(at))]],
  ["FP16", [2, (bytes, at) => shortFloat(bytes.readUInt16LE(at), 10)]],
  ["BF16", [2, (bytes, at) => shortFloat(bytes.readUInt16LE(at), 7)]],
  ["FP32", [4, (bytes, at) => bytes.readFloatLE(at)]],
  ["FP64", [8, (bytes, at) => bytes.readDoubleLE(at)]],
]);

export function tensorBody(tensors: readonly Tensor[], side: Side): Body {
  let total = 0;
  const blocks = tensors.map((tensor) => {
    const block = blockOf(tensor);
    checkValues((total += block.values.length));
    return block;
  });
  const firsts = tensors.map(({ shape }, at) =>
    shape.length === 0 ? 1 : shape[0] < 0 ? blocks[at].values.length / sizeOf(shape.slice(1)) : shape[0],
  );
  if (!firsts.every((rows) => rows === firsts[0])) {
    if (tensors.every(({ shape }, at) => shape.length <= 1 || firsts[at] === 1)) return bodyOf(blocks, [1], side);
    refuse("invalid", `The tensors of the ${side} differ in their first dimension, so its rows cannot be told.`);
  }
  const isFlat = tensors.every(({ shape }) => shape.length <= 1);
  return bodyOf(blocks, isFlat && mayBeOneRow(blocks, side) ? [firsts[0], 1] : [firsts[0]], side);
}

function sizeOf(shape: readonly number[]): number {
  return shape.reduce((size, length) => size * length, 1);
}

function blockOf({ name, datatype, shape, data }: Tensor): Block {
  const called = `The tensor ${JSON.stringify(checkName(name, "A tensor's name"))}`;
  if (datatype !== "BYTES" && !RAW.has(datatype))
    refuse("invalid", `${called} has a datatype that the v2 protocol lacks.`);
  const values = Buffer.isBuffer(data) ? readRaw(data, datatype, called) : data;
  // MLServer lets −1 stand for the number of rows.
  const isOpen = shape[0] === -1;
  const fixed = isOpen ? shape.slice(1) : shape;
  const fits = isOpen ? values.length % sizeOf(fixed) === 0 : values.length === sizeOf(fixed);
  if (!fits || !fixed.every((length) => Number.isInteger(length) && length >= 0))
    refuse("invalid", `${called} has ${values.length} values, which its shape does not fit.`);
  return {
    name: name.toWellFormed(),
    values:
      datatype === "FP32" ? values.map((value) => (typeof value === "number" ? shortestFloat(value) : value)) : values,
    fractional: /^(?:FP|BF)/.test(datatype),
  };
}

function readRaw(bytes: Buffer, datatype: string, called: string): Scalar[] {
  const cutShort = (): never => refuse("malformed", `${called} has bytes that do not make whole ${datatype} values.`);
  const values: Scalar[] = [];
  const [width, read] = RAW.get(datatype) ?? [];
  if (width !== undefined && read !== undefined) {
    if (bytes.length % width !== 0) cutShort();
    checkValues(bytes.length / width);
    for (let at = 0; at < bytes.length; at += width) values.push(read(bytes, at));
    return values;
  }
  for (let at = 0; at < bytes.length;) {
    const end = at + 4 <= bytes.length ? at + 4 + bytes.readUInt32LE(at) : Infinity;
    if (end > bytes.length) cutShort();
    checkValues(values.push(bytes.toString("utf8", at + 4, end)));
    at = end;
  }
  return values;
}

/** A 16-bit float with so many bits of fraction. */
function shortFloat(bits: number, fractionBits: number): number {
  const topExponent = 2 ** (15 - fractionBits) - 1;
  const exponent = (bits >> fractionBits) & topExponent;
  const fraction = (bits % 2 ** fractionBits) / 2 ** fractionBits;
  const sign = bits >> 15 === 1 ? -1 : 1;
  if (exponent === topExponent) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction : 1 + fraction) * 2 ** (Math.max(1, exponent) - (topExponent >> 1));
}
