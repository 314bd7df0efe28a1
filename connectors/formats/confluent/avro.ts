// Reads one Avro datum by its writer's schema. It is ours because avsc trusts the counts in the bytes: six of them can
// keep it looping for minutes. Here every value is counted against the limits.
import { Refusal } from "../../../src/events/parse-json.js";
import { ByteReader } from "../../kafka/wire/byte-reader.js";
import {
  checkDepth,
  checkValues,
  exactInteger,
  isList,
  isObject,
  type JsonObject,
  refuse,
  shortestFloat,
  textOf,
} from "../values.js";

class Datum extends ByteReader {
  private values = 0;

  count(): void {
    checkValues(++this.values);
  }

  long(): number | string {
    const start = this.at;
    const rough = this.varint();
    const length = this.at - start;
    if (length <= 7) return rough;
    if (length > 10) throw new RangeError("a number is too long");
    this.at = start;
    const zigzag = this.bytes(length).reduceRight((bits, byte) => (bits << 7n) | BigInt(byte & 0x7f), 0n);
    return exactInteger((zigzag >> 1n) ^ -(zigzag & 1n));
  }

  /** Calls `readItem` for each item of an array or map. */
  blocks(readItem: () => void): void {
    for (let left; (left = this.varint()) !== 0;) {
      if (left < 0) this.varint(); // The block's size in bytes.
      for (left = Math.abs(left); left > 0; left--) {
        this.count();
        readItem();
      }
    }
  }
}

type Read = (datum: Datum, depth: number) => unknown;

const sized = (datum: Datum): Buffer => datum.bytes(datum.varint());
const pick = <Item>(items: readonly Item[], datum: Datum): Item => items[datum.varint()] ?? refuse("malformed", MISFIT);

const MISFIT = "The message does not fit its Avro schema. Check that producer and agent use the same registry.";
const PRIMITIVES = new Map<string, Read>([
  ["null", () => null],
  ["boolean", (datum) => datum.bytes(1)[0] !== 0],
  ["int", (datum) => datum.long()],
  ["long", (datum) => datum.long()],
  ["float", (datum) => shortestFloat(datum.bytes(4).readFloatLE())],
  ["double", (datum) => datum.bytes(8).readDoubleLE()],
  ["bytes", (datum) => sized(datum).toString("base64")],
  ["string", (datum) => sized(datum).toString()],
]);

/** Throws when the schema is not one. */
export function decoderOf(schema: string, references: readonly string[]): (payload: Buffer) => unknown {
  const compiler = new Compiler();
  const [read] = [schema, ...references].map((text) => compiler.compile(JSON.parse(text), ""));
  compiler.link();
  return (payload) => {
    const datum = new Datum(payload);
    try {
      const value = read(datum, 0);
      return datum.at === payload.length ? value : refuse("malformed", MISFIT);
    } catch (error) {
      return error instanceof Refusal ? refuse(error.reason, error.detail) : refuse("malformed", MISFIT);
    }
  };
}

class Compiler {
  private readonly named = new Map<string, Read>();
  private readonly links: (() => void)[] = [];

  compile(schema: unknown, namespace: string): Read {
    if (typeof schema === "string") return PRIMITIVES.get(schema) ?? this.reference(schema, namespace);
    if (isList(schema)) {
      const branches = schema.map((branch) => this.compile(branch, namespace));
      return (datum, depth) => pick(branches, datum)(datum, depth);
    }
    if (!isObject(schema)) throw new Error("a type is neither a name, a list nor an object");
    if (typeof schema.name !== "string") return this.complex(schema, namespace);
    const name = fullName(schema.name, typeof schema.namespace === "string" ? schema.namespace : namespace);
    const read = this.complex(schema, name.slice(0, Math.max(0, name.lastIndexOf("."))));
    this.named.set(name, read);
    return read;
  }

  /** Once every named type is known. */
  link(): void {
    for (const link of this.links) link();
  }

  private reference(name: string, namespace: string): Read {
    let read: Read | undefined;
    this.links.push(() => {
      read = this.named.get(fullName(name, namespace)) ?? this.named.get(name);
      if (read === undefined) throw new Error(`it has no type named ${JSON.stringify(name)}`);
    });
    return (datum, depth) => read!(datum, depth);
  }

  private complex(schema: JsonObject, namespace: string): Read {
    const { type, logicalType } = schema;
    if (type === "record" || type === "error") {
      const fields = (schema.fields as JsonObject[]).map((field) => ({
        name: textOf(field.name),
        read: this.compile(field.type, namespace),
      }));
      return (datum, depth) => {
        checkDepth(depth);
        const record = Object.create(null) as Record<string, unknown>;
        for (const { name, read } of fields) {
          datum.count();
          record[name] = read(datum, depth + 1);
        }
        return record;
      };
    }
    if (type === "array" || type === "map") {
      const read = this.compile(schema.items ?? schema.values, namespace);
      return (datum, depth) => {
        const items: unknown[] = [];
        datum.blocks(() =>
          items.push(type === "map" ? [sized(datum).toString(), read(datum, depth + 1)] : read(datum, depth + 1)),
        );
        return type === "map" ? Object.fromEntries(items as [string, unknown][]) : items;
      };
    }
    if (type === "enum") {
      const symbols = (schema.symbols as unknown[]).map(textOf);
      return (datum) => pick(symbols, datum);
    }
    const bytes = type === "fixed" ? (datum: Datum): Buffer => datum.bytes(Number(schema.size)) : sized;
    if (logicalType === "decimal" && (type === "fixed" || type === "bytes"))
      return (datum) => decimal(bytes(datum), Number(schema.scale ?? 0));
    if (type === "fixed" && logicalType === "uuid")
      return (datum) =>
        bytes(datum)
          .toString("hex")
          .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
    if (type === "fixed") return (datum) => bytes(datum).toString("base64");
    // A count of days would be taken for epoch seconds. Timestamps need nothing: their size tells their unit.
    if (logicalType === "date" && type === "int")
      return (datum) => new Date(datum.varint() * 86_400_000).toISOString().slice(0, 10);
    return this.compile(type, namespace);
  }
}

function fullName(name: string, namespace: string): string {
  return name.includes(".") || namespace === "" ? name : `${namespace}.${name}`;
}

/** From big-endian two's complement. */
export function decimal(bytes: Buffer, scale: number): number | string {
  if (bytes.length > 64) refuse("limit", "A decimal has more than 64 bytes.");
  const unscaled = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString("hex")}`));
  return scale === 0 ? exactInteger(unscaled) : Number(`${unscaled}e${-scale}`);
}
