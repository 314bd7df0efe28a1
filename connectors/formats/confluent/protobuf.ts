// Reads a Protobuf message by the .proto text that the registry has for it.
import protobuf, { type Field, type Long, type Namespace, type Type } from "protobufjs";
import { Refusal } from "../../../src/events/parse-json.js";
import { scalarOf } from "../infer-message.js";
import { checkDepth, checkValues, type JsonObject, refuse, shortestFloat } from "../values.js";
import { decimal } from "./avro.js";
import { messageIndexes } from "./frame.js";

/** Imports that the registry knows by heart, and so does not list as references. */
const BUILT_IN = new Map([
  ["confluent/type/decimal.proto", "package confluent.type; message Decimal { bytes value = 1; int32 scale = 3; }"],
  ["google/type/date.proto", "package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }"],
]);
const WRAPPER = /^\.google\.protobuf\.(?:\w*Value|Struct)$/;
const MISFIT = "The message does not fit its Protobuf schema. Check that producer and agent use the same registry.";

/** Throws when the schema is not one. */
export function decoderOf(schema: string, references: readonly string[]): (payload: Buffer) => unknown {
  const root = new protobuf.Root();
  const parse = (text: string): protobuf.IParserResult => protobuf.parse(text, root, { keepCase: true });
  const main = parse(schema);
  // Listed before the references are added, since those may share its package.
  const topLevel = typesIn(main.package ? (root.lookup(main.package) as Namespace) : root);
  const imports = [main, ...references.map(parse)].flatMap(({ imports }) => imports ?? []);
  for (const name of new Set(imports)) {
    const [common, builtIn] = [protobuf.common.get(name)?.nested, BUILT_IN.get(name)];
    const isKnown = (type: string): boolean => root.lookup(type) !== null;
    if (common !== undefined) root.addJSON(common);
    else if (builtIn !== undefined && !isKnown(builtIn.replace(/^package (\S+); message (\w+).*/, ".$1.$2")))
      parse(`syntax = "proto3"; ${builtIn}`);
  }
  // Custom options extend types that are not loaded, and say nothing of the bytes.
  root.deferred.length = 0;
  // Until this, every field seems to have presence.
  root.resolveAll();
  return (payload) => {
    const { indexes, rest } = messageIndexes(payload);
    let type: Type | undefined = topLevel[indexes[0]];
    for (const index of indexes.slice(1)) type = type && typesIn(type)[index];
    if (type === undefined) refuse("malformed", MISFIT);
    try {
      return new Plain().message(type, type.decode(rest) as unknown as JsonObject, 0);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      refuse("malformed", MISFIT);
    }
  };
}

function typesIn(namespace: Namespace): Type[] {
  return namespace.nestedArray.filter((nested) => nested instanceof protobuf.Type);
}

/** Makes the values that JSON would have of a decoded message. */
class Plain {
  private values = 0;

  message(type: Type, message: JsonObject, depth: number): unknown {
    checkDepth(depth);
    // Proto3 leaves out a zero, which is then no missing value. Only a field with presence can be absent.
    const present = type.fieldsArray.filter((field) => Object.hasOwn(message, field.name) || !field.hasPresence);
    const members = present.map((field): [string, unknown] => [
      field.name,
      this.field(field, message[field.name], depth),
    ]);
    const record = Object.fromEntries(members.filter(([, value]) => value !== undefined));
    if (WRAPPER.test(type.fullName)) return "nullValue" in record ? null : (members.at(0)?.[1] ?? null);
    if (type.fullName === ".google.protobuf.Timestamp")
      return new Date(Number(record.seconds) * 1000 + Number(record.nanos) / 1e6).toISOString();
    if (type.fullName === ".confluent.type.Decimal")
      return decimal(Buffer.from(message.value as Buffer), Number(record.scale));
    return record;
  }

  private field(field: Field, value: unknown, depth: number): unknown {
    if (field.repeated) return (value as unknown[]).map((item) => this.value(field, item, depth));
    if (!field.map) return value === null ? undefined : this.value(field, value, depth);
    return Object.fromEntries(
      Object.entries(value as JsonObject).map(([key, item]) => [key, this.value(field, item, depth)]),
    );
  }

  private value({ resolvedType, type }: Field, value: unknown, depth: number): unknown {
    checkValues(++this.values);
    if (value === null) return null;
    if (resolvedType instanceof protobuf.Type) return this.message(resolvedType, value as JsonObject, depth + 1);
    if (resolvedType instanceof protobuf.Enum) return resolvedType.valuesById[value as number] ?? value;
    if (type === "bytes") return Buffer.from(value as Buffer).toString("base64");
    return type === "float" ? shortestFloat(value as number) : scalarOf(value as number | Long);
  }
}
