import { decode, encode } from "./codec.js";
import type { Statements } from "./statements.js";

/** Each model's record of which versions have had its traffic. */
export class TrafficTable {
  constructor(private readonly sql: Statements) {}

  load<State>(): Map<string, State> {
    const rows = this.sql.all<{ model: string; state: Buffer }>("SELECT model, state FROM traffic");
    return new Map(rows.map(({ model, state }) => [model, decode<State>(state)]));
  }

  save(model: string, state: unknown): void {
    this.sql.run("INSERT OR REPLACE INTO traffic VALUES (?, ?)", model, encode(state));
  }
}
