import type { Statements } from "./statements.js";
import { MOST_VERSIONS } from "./version-table.js";

/** A version's file as a trigger found it. `stamp` changes when the file does, and is empty for a remote one. */
export interface Sighting {
  readonly model: string;
  readonly version: string;
  readonly uri: string;
  readonly stamp: string;
}

/** What the triggers have already dealt with, so that neither the next poll nor a restart deals with it again. */
export class SightingTable {
  constructor(private readonly sql: Statements) {}

  ofVersion(model: string, version: string): Sighting[] {
    const query = "SELECT model, version, uri, stamp FROM sightings WHERE model = ? AND version = ?";
    return this.sql.all<Sighting>(query, model, version);
  }

  save({ model, version, uri, stamp }: Sighting): void {
    this.sql.run("INSERT OR REPLACE INTO sightings VALUES (NULL, ?, ?, ?, ?)", model, version, uri, stamp);
    this.sql.run(
      "DELETE FROM sightings WHERE place IN (SELECT place FROM sightings WHERE model = ? ORDER BY place DESC LIMIT -1 OFFSET ?)",
      model,
      MOST_VERSIONS,
    );
  }

  watchedSinceMs(folder: string): number | undefined {
    return this.sql.get<{ since_ms: number }>("SELECT since_ms FROM watched_folders WHERE path = ?", folder)?.since_ms;
  }

  startWatching(folder: string, nowMs: number): void {
    this.sql.run("INSERT OR IGNORE INTO watched_folders VALUES (?, ?)", folder, nowMs);
  }
}
