// A graph's inputs as columns of the rows' features, fed exactly as the runtime is fed.
import { codesOf, decodedSpelling } from "../../../src/models/encoded-columns.js";
import type { FeatureSchema } from "../../../src/profile/schema.js";
import type { Binding } from "../bind-features.js";
import { numberReader, takesIntegers, textReader } from "../feeds.js";
import type { Column, Scalar } from "./cells.js";
import type { Tensor } from "./tensors.js";

/** The values of one feature that the model can take. */
export interface Domain {
  /** Null for a number. Past the table's own come the categories that only the model knows, and one that nobody does. */
  readonly levels: readonly number[] | null;
  readonly takesMissing: boolean;
}

const UNKNOWN_CATEGORY = "\0";

export function inputsOf(
  bindings: readonly Binding[],
  features: readonly FeatureSchema[],
  path: string,
): { tensors: Map<string, Tensor>; domains: Domain[] } {
  const schemas = features.map((schema, feature) => withUnseenLevels(schema, feature, bindings));
  const readers = schemas.map((): ((value: number) => Scalar | undefined)[] => []);
  const tensors = new Map<string, Tensor>();
  for (const { input, columns } of bindings) {
    const closed = input.vocabulary.closed && columns.length === 1;
    const isFloat32 = input.type === "float32";
    const cells = columns.map((column): Column => {
      const { feature, encoding } = column;
      const schema = schemas[feature];
      const read =
        input.type === "string"
          ? textReader(schema, input, closed)
          : (numberReader(column, schema, input, closed, path) ?? Number);
      readers[feature].push(read);
      // Between two whole numbers there is nothing to feed, so a threshold there is looked for on the nearest.
      const isWhole = schema.kind === "numeric" && takesIntegers(input);
      const at = (value: number): Scalar => {
        const fed = read(isWhole ? nearestSafeInteger(value) : value) ?? NaN;
        return isFloat32 ? Math.fround(Number(fed)) : fed;
      };
      return { feature, at, isBent: isWhole && Object.keys(encoding).length > 1 };
    });
    tensors.set(input.name, { shape: input.isVector ? [1] : [1, cells.length], cells, isFloat32 });
  }
  const domains = schemas.map((schema, feature): Domain => {
    const takes = (value: number): boolean => readers[feature].every((read) => read(value) !== undefined);
    return {
      levels: schema.kind === "numeric" ? null : [...schema.levels.keys()].filter(takes),
      takesMissing: takes(NaN),
    };
  });
  return { tensors, domains };
}

function nearestSafeInteger(value: number): number {
  return Math.max(Number.MIN_SAFE_INTEGER, Math.min(Number.MAX_SAFE_INTEGER, Math.round(value)));
}

/** That no recent row has a category does not prove that none will. */
function withUnseenLevels(schema: FeatureSchema, feature: number, bindings: readonly Binding[]): FeatureSchema {
  if (schema.kind === "numeric") return schema;
  const known = bindings.flatMap(({ input, columns }) =>
    columns
      .filter((column) => column.feature === feature)
      .slice(0, 1)
      .flatMap((column) => [...input.vocabulary.words.map(decodedSpelling), ...codesOf(column).keys()]),
  );
  return { ...schema, levels: [...new Set([...schema.levels, ...known, UNKNOWN_CATEGORY])] };
}
