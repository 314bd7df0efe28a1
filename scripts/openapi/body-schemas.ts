// Asks the compiler for the types, since generators that read the syntax cannot follow those that zod infers.
import { fileURLToPath } from "node:url";
import ts from "typescript";

type Schema = Record<string, unknown>;

export const schemaRef = (name: string): string => `#/components/schemas/${name}`;

const { TypeFlags } = ts;
const PRIMITIVES = [
  [TypeFlags.StringLike, "string"],
  [TypeFlags.NumberLike, "number"],
  [TypeFlags.BooleanLike, "boolean"],
  [TypeFlags.Null, "null"],
] as const;

/** JSON Schema 2020-12 for each of the types in bodies.ts, and for the named ones they use. */
export function bodySchemas(): Record<string, Schema> {
  const file = fileURLToPath(new URL("bodies.ts", import.meta.url));
  const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.NodeNext, types: ["node"] });
  const checker = program.getTypeChecker();
  const declaration = program.getSourceFile(file)?.statements.findLast(ts.isInterfaceDeclaration);
  if (declaration?.name.text !== "Bodies") throw new Error("bodies.ts must end with the interface Bodies.");
  const writer = new SchemaWriter(checker);
  const bodies = checker.getTypeAtLocation(declaration).getProperties();
  // Named before anything is described, so that no other type takes a body's name.
  for (const body of bodies) writer.name(checker.getTypeOfSymbol(body), body.name);
  return writer.components();
}

class SchemaWriter {
  private readonly names = new Map<ts.Type, string>();

  constructor(private readonly checker: ts.TypeChecker) {}

  name(type: ts.Type, wanted: string): string {
    const taken = new Set(this.names.values());
    let name = this.names.get(type) ?? wanted;
    for (let suffix = 2; !this.names.has(type) && taken.has(name); suffix++) name = `${wanted}${suffix}`;
    this.names.set(type, name);
    return name;
  }

  components(): Record<string, Schema> {
    const schemas: [string, Schema][] = [];
    // Describing one type names others, which the loop then reaches.
    for (const [type, name] of this.names) schemas.push([name, this.describe(type)]);
    return Object.fromEntries(schemas.sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  private refer(type: ts.Type): Schema {
    const alias = type.aliasTypeArguments ? undefined : type.aliasSymbol;
    const name = this.names.get(type) ?? (alias ?? (type.isClassOrInterface() ? type.symbol : undefined))?.name;
    return name === undefined ? this.describe(type) : { $ref: schemaRef(this.name(type, name)) };
  }

  private describe(type: ts.Type): Schema {
    const { checker } = this;
    if (type.flags & TypeFlags.Unknown) return {};
    if (type.isStringLiteral() || type.isNumberLiteral()) return { const: type.value };
    if (type.flags & TypeFlags.BooleanLiteral) return { const: checker.typeToString(type) === "true" };
    const primitive = PRIMITIVES.find(([flags]) => type.flags & flags);
    if (primitive) return { type: primitive[1] };
    if (type.isUnion()) return this.describeUnion(type);
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      const items = checker.getTypeArguments(type as ts.TypeReference).map((item) => this.refer(item));
      if (checker.isArrayType(type)) return { type: "array", items: items[0] };
      return { type: "array", prefixItems: items, minItems: items.length, maxItems: items.length };
    }
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection)) || type.getCallSignatures().length > 0)
      throw new Error(`The type ${checker.typeToString(type)} has no form in JSON.`);
    return this.describeObject(type);
  }

  private describeUnion({ types }: ts.UnionType): Schema {
    const parts = types.filter(({ flags }) => !(flags & TypeFlags.Undefined)).map((part) => this.refer(part));
    const values = parts.filter((part) => "const" in part).map((part) => part.const);
    const isBoolean = values.length === 2 && values.every((value) => typeof value === "boolean");
    const choices = parts.filter((part) => !("const" in part));
    if (values.length > 0) choices.push(isBoolean ? { type: "boolean" } : { enum: values.sort() });
    if (choices.length === 1) return choices[0];
    const arePlain = choices.every((choice) => Object.keys(choice).join() === "type");
    return arePlain ? { type: choices.map(({ type }) => type) } : { anyOf: choices };
  }

  private describeObject(type: ts.Type): Schema {
    const fields = type.getProperties();
    const values = type.getStringIndexType() ?? type.getNumberIndexType();
    const properties = fields.map((field): [string, Schema] => {
      const description = ts.displayPartsToString(field.getDocumentationComment(this.checker)) || undefined;
      return [field.name, { description, ...this.refer(this.checker.getTypeOfSymbol(field)) }];
    });
    const required = fields.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).map(({ name }) => name);
    return {
      type: "object",
      ...(fields.length > 0 && { properties: Object.fromEntries(properties), required }),
      ...(values && { additionalProperties: this.refer(values) }),
    };
  }
}
