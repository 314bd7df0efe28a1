import type { Rejection } from "../../src/events/decoded.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Retention } from "./retention.js";
import type { Statements } from "./statements.js";

export type DeadLetter = Rejection & { readonly partition: string; readonly rejectedAt: string };

type Row = Rejection & { readonly place: number; readonly partition: string; readonly at_ms: number };

/** Letters that a topic has yet to take are kept past `retention.deadLetters`, up to this many. */
export const MOST_UNSENT = 100_000;

/** The latest rejected messages, and how far a dead-letter topic has been fed with them. */
export class DeadLetterTable {
  private durablePlace: number;
  /** Null while no topic is fed. */
  private sentPlace: number | null = null;

  constructor(
    private readonly sql: Statements,
    private readonly retention: Retention,
  ) {
    this.durablePlace = this.lastPlace();
  }

  add(partition: string, rejections: readonly Rejection[], nowMs: number): void {
    const { deadLetters, rows } = this.retention;
    const from = this.sentPlace === null ? Math.max(0, rejections.length - deadLetters) : 0;
    for (const rejection of rejections.slice(from)) {
      const { position, reason, detail } = rejection;
      const kept = rows ? rejection.payload.slice(0, LIMITS.keptPayloadBytes) : "";
      this.sql.run(
        "INSERT INTO dead_letters VALUES (NULL, ?, ?, ?, ?, ?, ?)",
        nowMs,
        partition,
        position,
        reason,
        detail,
        kept,
      );
    }
    this.trim();
  }

  /** Oldest first. */
  latest(limit: number): DeadLetter[] {
    return this.sql.all<Row>("SELECT * FROM dead_letters ORDER BY place DESC LIMIT ?", limit).reverse().map(letterOf);
  }

  noteCommit(): void {
    this.durablePlace = this.lastPlace();
  }

  /** From now on, letters wait until they are marked as sent. */
  holdUnsent(): void {
    this.sentPlace =
      this.sql.get<{ place: number }>("SELECT place FROM dead_letter_cursor")?.place ?? this.durablePlace;
    this.markSent(this.sentPlace);
  }

  /** The next committed letters, and how many before them were dropped unsent. */
  unsent(limit: number): { letters: (DeadLetter & { readonly place: number })[]; lost: number } {
    const after = this.sentPlace ?? this.durablePlace;
    const rows = this.sql.all<Row>(
      "SELECT * FROM dead_letters WHERE place > ? AND place <= ? ORDER BY place LIMIT ?",
      after,
      this.durablePlace,
      limit,
    );
    const letters = rows.map((row) => ({ place: row.place, ...letterOf(row) }));
    return { letters, lost: rows.length === 0 ? 0 : rows[0].place - after - 1 };
  }

  /** Saved by the next commit. After a crash before it, the letters are sent again. */
  markSent(place: number): void {
    this.sentPlace = place;
    this.sql.run("INSERT OR REPLACE INTO dead_letter_cursor VALUES (1, ?)", place);
    this.trim();
  }

  private trim(): void {
    const last = this.lastPlace();
    const spared = Math.max(this.sentPlace ?? last, last - MOST_UNSENT);
    this.sql.run("DELETE FROM dead_letters WHERE place <= ?", Math.min(last - this.retention.deadLetters, spared));
  }

  private lastPlace(): number {
    return this.sql.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'dead_letters'")?.seq ?? 0;
  }
}

function letterOf({ at_ms, partition, position, reason, detail, payload }: Row): DeadLetter {
  return { rejectedAt: new Date(at_ms).toISOString(), partition, position, reason, detail, payload };
}
