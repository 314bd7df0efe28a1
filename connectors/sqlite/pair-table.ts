// Halves of logged calls that wait for each other. A finished call keeps its key a while, so that a repeat is known.
import type { Half, Side } from "../../src/events/calls/half.js";
import type { PairStore, Unpaired } from "../../src/pipeline/store.js";
import { decode, encode } from "./codec.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

/** What is due goes a part at a time, so that no turn of the pipeline is long. */
const MOST_AT_ONCE = 4096;
const MOST_BYTES_AT_ONCE = 16 * 2 ** 20;

interface WaitingRow {
  readonly key: string;
  readonly partition: string;
  readonly at_ms: number;
  readonly time_ms: number | null;
}

export class PairTable implements PairStore {
  waiting: number;
  private bytes: number;
  private finished: number;

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    const total = (query: string): number => sql.get<{ total: number }>(query)?.total ?? 0;
    this.waiting = total("SELECT count(*) AS total FROM waiting_halves");
    this.bytes = total("SELECT total(length(half)) AS total FROM waiting_halves");
    this.finished = total("SELECT count(*) AS total FROM paired_keys");
  }

  offer(half: Half, partition: string, nowMs: number): Half | "waiting" | "duplicate" {
    const { key, side } = half;
    const held = this.sql.get<{ side: Side }>("SELECT side FROM waiting_halves WHERE key = ?", key);
    if (held !== undefined) {
      if (held.side === side) return "duplicate";
      this.finished += this.sql.run("INSERT INTO paired_keys VALUES (?, ?)", key, nowMs).changes;
      return this.take(key);
    }
    if (this.sql.get("SELECT 1 FROM paired_keys WHERE key = ?", key) !== undefined) return "duplicate";
    const bytes = encode(half);
    this.sql.run(
      "INSERT INTO waiting_halves VALUES (?, ?, ?, ?, ?, ?)",
      key,
      side,
      partition,
      nowMs,
      half.timeMs,
      bytes,
    );
    this.waiting++;
    this.bytes += bytes.length;
    return "waiting";
  }

  expire(nowMs: number, readToMs: number): Unpaired[] {
    const { pairWait, halves, halvesMb } = this.retention;
    this.forgetFinished(nowMs - pairWait);
    const expired: Unpaired[] = [];
    for (let bytes = 0; this.waiting > 0;) {
      const oldest = this.sql.get<WaitingRow>(
        "SELECT key, partition, at_ms, time_ms FROM waiting_halves ORDER BY rowid LIMIT 1",
      )!;
      const isFull = this.waiting > halves || this.bytes > halvesMb * 2 ** 20;
      const isDue = oldest.at_ms + pairWait <= nowMs && (oldest.time_ms ?? oldest.at_ms) + pairWait <= readToMs;
      if (!isFull && !(isDue && expired.length < MOST_AT_ONCE && bytes < MOST_BYTES_AT_ONCE)) break;
      bytes += this.bytes;
      expired.push({ half: this.take(oldest.key), partition: oldest.partition, cause: isDue ? "time" : "room" });
      bytes -= this.bytes;
    }
    return expired;
  }

  private take(key: string): Half {
    const { half } = this.sql.get<{ half: Buffer }>("DELETE FROM waiting_halves WHERE key = ? RETURNING half", key)!;
    this.waiting--;
    this.bytes -= half.length;
    return decode<Half>(half);
  }

  private forgetFinished(beforeMs: number): void {
    while (this.finished > 0) {
      const oldest = this.sql.get<{ place: number; at_ms: number }>(
        "SELECT rowid AS place, at_ms FROM paired_keys ORDER BY rowid LIMIT 1",
      )!;
      if (oldest.at_ms > beforeMs && this.finished <= this.retention.halves) return;
      this.finished -= this.sql.run("DELETE FROM paired_keys WHERE rowid = ?", oldest.place).changes;
    }
  }
}
