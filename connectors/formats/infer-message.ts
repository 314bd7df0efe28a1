// ModelInferRequest and ModelInferResponse of the Open Inference Protocol, in Protobuf.
import protobuf, { type Long } from "protobufjs";
import type { Side } from "../../src/events/calls/half.js";
import type { Scalar } from "../../src/events/validate.js";
import type { InferenceBody } from "./inference-body.js";
import { tensorBody } from "./tensors.js";
import { exactInteger, refuse } from "./values.js";

// One type reads both, since Seldon also feeds one model's response to the next as its request.
const SCHEMA = `syntax = "proto3";
  message Infer { string id = 3; repeated Tensor tensors = 5; repeated bytes sixth = 6; repeated bytes seventh = 7; }
  message Tensor { string name = 1; string datatype = 2; repeated int64 shape = 3; Contents contents = 5; }
  message Contents {
    repeated bool bools = 1; repeated int32 ints = 2; repeated int64 longs = 3; repeated uint32 uints = 4;
    repeated uint64 ulongs = 5; repeated float floats = 6; repeated double doubles = 7; repeated bytes texts = 8;
  }`;

type Value = boolean | number | Long | Buffer;

interface Infer {
  readonly id: string;
  readonly tensors: { name: string; datatype: string; shape: Long[]; contents: Record<string, Value[]> | null }[];
  /** A response's raw contents. In a request it lists the outputs that are asked for. */
  readonly sixth: Buffer[];
  /** A request's raw contents. */
  readonly seventh: Buffer[];
}

const INFER = protobuf.parse(SCHEMA).root.lookupType("Infer");

export function readInferMessage(bytes: Buffer, side: Side): InferenceBody {
  let message: Infer;
  try {
    message = INFER.decode(bytes) as unknown as Infer;
  } catch {
    refuse("malformed", "The message is neither v2 JSON nor a Protobuf ModelInferRequest or ModelInferResponse.");
  }
  const raw = message.seventh.length > 0 ? message.seventh : message.sixth;
  const tensors = message.tensors.map(({ name, datatype, shape, contents }, at) => {
    const values = Object.values(contents ?? {}).find((list) => list.length > 0);
    return {
      name,
      datatype,
      shape: shape.map((length) => Number(scalarOf(length))),
      data: values?.map(scalarOf) ?? raw[at] ?? [],
    };
  });
  return { ...tensorBody(tensors, side), id: message.id, version: "" };
}

export function scalarOf(value: Value): Scalar {
  if (typeof value !== "object") return value;
  if (Buffer.isBuffer(value)) return value.toString();
  const bits = (BigInt(value.high) << 32n) | BigInt(value.low >>> 0);
  return exactInteger(value.unsigned ? BigInt.asUintN(64, bits) : bits);
}
