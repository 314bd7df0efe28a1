// Confluent's framing: 0 and a schema id, or 1 and a GUID, before the value or in a header of its own.
import type { Message } from "../../../src/pipeline/source.js";
import { ByteReader } from "../../kafka/wire/byte-reader.js";
import { SCHEMA_HEADER } from "../recognise.js";
import { refuse } from "../values.js";

export interface Frame {
  /** Where the registry has the schema: "ids/42" or "guids/…". */
  readonly schema: string;
  /** For Protobuf it begins with the message indexes. */
  readonly payload: Buffer;
}

const bytesOf = (value: Message["value"]): Buffer => (Buffer.isBuffer(value) ? value : Buffer.from(value ?? ""));

export function frameOf({ value, headers }: Message): Frame {
  const header = headers?.[SCHEMA_HEADER];
  const bytes = bytesOf(header ?? value);
  const length = bytes[0] === 0 ? 5 : 17;
  if (!(bytes[0] <= 1 && bytes.length >= length))
    refuse("malformed", `The header ${SCHEMA_HEADER} holds no schema id.`);
  const guid = (): string => bytes.toString("hex", 1, 17).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  const rest = bytes.subarray(length);
  return {
    schema: bytes[0] === 0 ? `ids/${bytes.readInt32BE(1)}` : `guids/${guid()}`,
    payload: header === undefined ? rest : Buffer.concat([rest, bytesOf(value)]),
  };
}

/** Which message of a Protobuf schema follows: its place in the file, then in each enclosing message. */
export function messageIndexes(payload: Buffer): { indexes: number[]; rest: Buffer } {
  const reader = new ByteReader(payload);
  try {
    const indexes: number[] = [];
    for (let left = reader.varint(); left > 0; left--) indexes.push(reader.varint());
    return { indexes: indexes.length === 0 ? [0] : indexes, rest: payload.subarray(reader.at) };
  } catch {
    refuse("malformed", "The message ends within its Protobuf message indexes.");
  }
}
