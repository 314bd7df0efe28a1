import type { Ledger } from "../../src/audit/ledger/ledger.js";
import { InputError } from "../../src/errors.js";
import { decode, encode } from "./codec.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

export interface LedgerKey {
  readonly model: string;
  readonly version: string;
  /** A hash of the file and the settings that it was built with. It holds for no others. */
  readonly basis: string;
}

const MOST_MB = 16;

export class LedgerTable {
  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {}

  /** How many events the version had scored when its ledger was built; undefined without one. */
  builtAtEvents(key: LedgerKey): number | undefined {
    return this.column<number>("events", key);
  }

  find(key: LedgerKey): Ledger | undefined {
    const bytes = this.column<Buffer>("ledger", key);
    const ledger = bytes && decode<Ledger>(bytes);
    return ledger?.format === 1 ? ledger : undefined;
  }

  /** Makes room by dropping the model's oldest ledgers, those of the `live` versions last. */
  save({ model, version, basis }: LedgerKey, ledger: Ledger, events: number, live: readonly string[]): void {
    const bytes = encode(ledger);
    if (bytes.length > MOST_MB * 2 ** 20)
      throw new InputError(`The ledger is larger than ${MOST_MB} MB. Lower audit.ledger.rows.`);
    this.sql.run("INSERT OR REPLACE INTO ledgers VALUES (NULL, ?, ?, ?, ?, ?)", model, version, basis, events, bytes);
    this.sql.run(
      `DELETE FROM ledgers WHERE place IN (SELECT place FROM ledgers WHERE model = ?
       ORDER BY version IN (SELECT value FROM json_each(?)) DESC, place DESC LIMIT -1 OFFSET ?)`,
      model,
      JSON.stringify([version, ...live]),
      this.retention.ledgers,
    );
  }

  private column<Value>(name: "events" | "ledger", { model, version, basis }: LedgerKey): Value | undefined {
    const query = `SELECT ${name} AS value FROM ledgers WHERE model = ? AND version = ? AND basis = ?`;
    return this.sql.get<{ value: Value }>(query, model, version, basis)?.value;
  }
}
