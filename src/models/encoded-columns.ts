// Turns a declared encoding into the columns that a model takes, each computed from one feature of the rows.
import { MissingValues, readCell } from "../events/cell-text.js";
import type { ColumnEncoding } from "./encoding.js";

export interface EncodedColumn {
  /** The feature's name, followed for a one-hot column by its category, as pandas and scikit-learn name it. */
  readonly name: string;
  readonly encoding: ColumnEncoding;
  /** The category that a one-hot column stands for. */
  readonly hot?: string;
}

const USUAL_MISSING = new MissingValues();

export function encodedColumns(encodings: readonly ColumnEncoding[]): EncodedColumn[] {
  return encodings.flatMap(
    (encoding): EncodedColumn[] =>
      encoding.oneHot?.map((hot) => ({ name: `${encoding.feature}_${hot}`, encoding, hot })) ?? [
        { name: encoding.feature, encoding },
      ],
  );
}

export function isCoded({ oneHot, ordinal }: ColumnEncoding): boolean {
  return oneHot !== undefined || ordinal !== undefined;
}

/** A category as decoding spells it: "True" is "true", "1.0" is "1", and a missing value is "". */
export function decodedSpelling(category: string): string {
  return String(readCell(category, USUAL_MISSING) ?? "");
}

/** The column's value for each listed category, before scaling, by its decoded spelling. */
export function codesOf({ encoding: { oneHot, dropped = [], ordinal = [] }, hot }: EncodedColumn): Map<string, number> {
  const codes = oneHot
    ? [...oneHot, ...dropped].map((category) => [category, Number(category === hot)] as const)
    : Array.isArray(ordinal)
      ? ordinal.map((category, code) => [category, code] as const)
      : Object.entries(ordinal);
  return new Map(codes.map(([category, code]) => [decodedSpelling(category), code]));
}

/** The column's value for a category, or for a missing cell (null). Undefined where the model has none. */
export function categoryEncoder(column: EncodedColumn): (category: string | null) => number | undefined {
  const { missing, unknown, oneHot } = column.encoding;
  const codes = codesOf(column);
  const scale = scaler(column.encoding);
  // Boosted trees take a missing code as it is, but there is no such thing as a missing one-hot column.
  const ofMissing =
    missing === undefined
      ? (codes.get("") ?? codes.get("?") ?? (oneHot ? unknown : NaN))
      : (codes.get(decodedSpelling(String(missing))) ?? unknown);
  return (category) => {
    const code = category === null ? ofMissing : (codes.get(category) ?? unknown);
    return code === undefined ? undefined : scale(code);
  };
}

export function numberEncoder(encoding: ColumnEncoding): (value: number) => number {
  const scale = scaler(encoding);
  const fill = Number(encoding.missing ?? NaN);
  return (value) => scale(Number.isNaN(value) ? fill : value);
}

function scaler({ mean = 0, scale = 1, min, max }: ColumnEncoding): (value: number) => number {
  const [centre, spread] = min === undefined || max === undefined ? [mean, scale] : [min, max - min];
  return (value) => (value - centre) / spread;
}
