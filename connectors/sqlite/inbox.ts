import type { Message } from "../../src/pipeline/source.js";
import { type Database, openDatabase } from "./database.js";
import { INBOX_MIGRATIONS } from "./migrations.js";
import { Statements } from "./statements.js";

export interface InboxMessage extends Message {
  readonly value: Buffer;
  readonly offset: number;
  readonly timestamp: number;
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * A log of messages that came over HTTP, kept until the state has committed them. It plays the part that a
 * broker plays for Kafka, so a request can be answered without waiting for the whole state to be saved.
 */
export class Inbox {
  private readonly database: Database;
  private readonly sql: Statements;

  constructor(path: string) {
    this.database = openDatabase(path, INBOX_MIGRATIONS);
    this.sql = new Statements(this.database);
  }

  /** Durable on return. Messages before `doneBefore` are dropped in the same transaction. */
  append(messages: readonly InboxMessage[], doneBefore: number): void {
    const write = this.database.transaction(() => {
      this.sql.run("DELETE FROM inbox WHERE offset < ?", doneBefore);
      for (const { offset, timestamp, value, headers } of messages)
        this.sql.run(
          "INSERT INTO inbox VALUES (?, ?, ?, ?)",
          offset,
          timestamp,
          value,
          headers ? JSON.stringify(headers) : null,
        );
    });
    this.sql.guarded(write);
  }

  read(from: number, limit: number): InboxMessage[] {
    const rows = this.sql.all<Omit<InboxMessage, "headers"> & { headers: string | null }>(
      "SELECT offset, received_ms AS timestamp, message AS value, headers FROM inbox WHERE offset >= ? ORDER BY offset LIMIT ?",
      from,
      limit,
    );
    return rows.map(({ headers, ...message }) =>
      headers === null ? message : { ...message, headers: JSON.parse(headers) as Record<string, string> },
    );
  }

  close(): void {
    this.database.close();
  }
}
