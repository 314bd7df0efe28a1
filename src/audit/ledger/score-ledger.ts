// Follows a ledger's advice under both versions. The ledger may have been built on other rows, with other columns.
import type { Cell } from "../../events/column.js";
import { median } from "../../explanations/fragility/instability.js";
import { columnOf, type Row, type Rows, stackRows } from "../../models/rows.js";
import type { Table } from "../../models/table.js";
import type { AuditContext } from "../check.js";
import type { Ledger, LedgerEntry } from "./ledger.js";

export interface ScoredEntry {
  readonly entry: LedgerEntry;
  /** Whether the candidate accepts the row once it has followed the advice. Null where that cannot be tested. */
  readonly safeHolds: boolean | null;
  readonly modestHolds: boolean | null;
  readonly psceHolds: boolean | null;
  readonly minimalHolds: boolean | null;
}

/** Allows for rounding on another device or in another batch. */
const MARGIN_TOLERANCE = 1e-3;

/** Advice is tested only if the baseline, on today's columns, still gives it the margin that it was stored with. */
export async function scoreLedger(context: AuditContext, { entries }: Ledger): Promise<ScoredEntry[]> {
  const { baseline, candidate, table } = context;
  const encode = encoderOf(table);
  const outcomesOf = async (kind: "safe" | "modest" | "psce" | "minimal"): Promise<(boolean | null)[]> => {
    const testable = entries.flatMap((entry, index) => {
      const advice = entry[kind];
      const row = advice && encode({ ...entry.features, ...advice.changes });
      return advice && row ? [{ index, row, margin: advice.margin }] : [];
    });
    const outcomes = entries.map((): boolean | null => null);
    if (testable.length === 0) return outcomes;
    const rows = stackRows(
      testable.map(({ row }) => row),
      table.rows.width,
    );
    const [before, after] = [await baseline.decider.decide(rows), await candidate.decider.decide(rows)];
    testable.forEach(({ index, margin }, i) => {
      const stands = before.accepted[i] === 1 && before.margins[i] >= margin - MARGIN_TOLERANCE;
      if (stands) outcomes[index] = after.accepted[i] === 1;
    });
    return outcomes;
  };
  const [safe, modest, minimal] = [await outcomesOf("safe"), await outcomesOf("modest"), await outcomesOf("minimal")];
  const psce = await outcomesOf("psce");
  return entries.map((entry, index) => ({
    entry,
    safeHolds: safe[index],
    modestHolds: modest[index],
    psceHolds: psce[index],
    minimalHolds: minimal[index],
  }));
}

/** The rows that followed the PSCE advice that could be tested. */
export function followedPsce({ table }: AuditContext, scored: readonly ScoredEntry[]): Rows {
  const encode = encoderOf(table);
  const tested = scored.filter(({ psceHolds }) => psceHolds !== null);
  const rows = tested.map(({ entry }) => encode({ ...entry.features, ...entry.psce?.changes }));
  return stackRows(
    rows.filter((row) => row !== null),
    table.rows.width,
  );
}

/** The features that the candidate reads and the ledger knows nothing of. */
export function unknownFeatures({ candidate, table }: AuditContext, { entries }: Ledger): string[] {
  return table.features
    .filter(
      ({ name }, j) =>
        candidate.decider.model.uses[j] !== "unused" && entries.some(({ features }) => !Object.hasOwn(features, name)),
    )
    .map(({ name }) => name);
}

/**
 * A column that the cells lack gets its median or its commonest category. Gives null for a value that today's rows
 * have no code for, which the models were therefore not set up to take.
 */
function encoderOf({ features, rows }: Table): (cells: Readonly<Record<string, Cell>>) => Row | null {
  const encoders = features.map((feature, j) => {
    if (feature.kind === "categorical") {
      const codes = new Map(feature.levels.map((level, code) => [level, code]));
      return { usual: codes.size > 0 ? 0 : NaN, encode: (cell: number | string) => codes.get(String(cell)) };
    }
    const column = columnOf(rows, j);
    const middle = median(column);
    return {
      usual: column.every((value) => Number.isNaN(value) || Number.isInteger(value)) ? Math.round(middle) : middle,
      encode: (cell: number | string) => (Number.isNaN(Number(cell)) ? undefined : Number(cell)),
    };
  });
  return (cells) => {
    const values = features.map(({ name }, j) => {
      if (!Object.hasOwn(cells, name)) return encoders[j].usual;
      const cell = cells[name];
      return cell === null ? NaN : encoders[j].encode(cell);
    });
    return values.every((value) => value !== undefined) ? Float64Array.from(values) : null;
  };
}
