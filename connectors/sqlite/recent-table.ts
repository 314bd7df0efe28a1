import type { RecentStore } from "../../src/pipeline/store.js";
import { decode, encode } from "./codec.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

/** The fingerprints of the latest events, a block to a commit. A block's key counts the events up to its end. */
export class RecentTable implements RecentStore {
  readonly capacity: number;
  private unsaved: Float64Array[] = [];

  constructor(
    private readonly sql: Statements,
    retention: Retention,
  ) {
    this.capacity = retention.ids;
  }

  *load(): Iterable<Float64Array> {
    for (const { block } of this.sql.all<{ block: Buffer }>("SELECT block FROM recent_events ORDER BY events"))
      yield* decode<Float64Array[]>(block);
  }

  add(fingerprints: readonly Float64Array[]): void {
    for (const some of fingerprints) if (some.length > 0) this.unsaved.push(some);
  }

  save(): void {
    if (this.unsaved.length === 0) return;
    const before = this.sql.get<{ events: number | null }>("SELECT max(events) AS events FROM recent_events")?.events;
    const events = this.unsaved.reduce((total, { length }) => total + length, before ?? 0);
    this.sql.run("INSERT INTO recent_events VALUES (?, ?)", events, encode(this.unsaved));
    this.sql.run("DELETE FROM recent_events WHERE events < ?", events - this.capacity);
    this.unsaved = [];
  }
}
