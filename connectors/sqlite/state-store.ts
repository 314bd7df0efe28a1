import type { Alert } from "../../src/alerts/alert.js";
import type { AlertChange } from "../../src/alerts/alert-book.js";
import type { ModelUpdate, Rejection } from "../../src/events/decoded.js";
import type { ModelStreamState } from "../../src/pipeline/model-stream.js";
import type { ProgressState } from "../../src/pipeline/progress.js";
import type { ReferenceStore, Store } from "../../src/pipeline/store.js";
import { batchWithoutRows, modelWithoutRows } from "../../src/pipeline/without-rows.js";
import { AlertTable } from "./alert-table.js";
import { AuditTable } from "./audit-table.js";
import { ChangeLog } from "./change-log.js";
import { decode, encode } from "./codec.js";
import { type Database, openDatabase } from "./database.js";
import { type DeadLetter, DeadLetterTable } from "./dead-letter-table.js";
import { DeliveryTable } from "./delivery-table.js";
import { LabelTable } from "./label-table.js";
import { LedgerTable } from "./ledger-table.js";
import { keepRowsInMemory } from "./memory-tables.js";
import { STATE_MIGRATIONS } from "./migrations.js";
import { PairTable } from "./pair-table.js";
import { RecentTable } from "./recent-table.js";
import type { Retention } from "./retention.js";
import { KeyedRows, type RowChange } from "./row-changes.js";
import { SightingTable } from "./sighting-table.js";
import { SilenceTable } from "./silence-table.js";
import { Statements } from "./statements.js";
import { TagTable } from "./tag-table.js";
import { TrafficTable } from "./traffic-table.js";
import { VersionTable } from "./version-table.js";
import { WindowTable } from "./window-table.js";

export type { DeadLetter };

/** Where the state is really kept, when the database is only a working copy. */
export interface Mirror {
  /** Whether it holds nothing yet, so that the first commit must bring every row. */
  readonly isEmpty: boolean;
  write(changes: readonly RowChange[]): Promise<void>;
}

/** All that a model can have left by the time it is forgotten, which is before it has a reference. */
const TABLES_BY_MODEL = ["traffic", "version_files", "sightings", "ledgers"];

/** The state in SQLite. A transaction is always open, so a write is seen at once and saved by the next commit. */
export class StateStore implements Store {
  readonly keepsRows: boolean;
  /** Rejects at the first fault of the disk, whoever meets it. The store can then only be closed. */
  readonly failed: Promise<never>;
  readonly windows: WindowTable;
  readonly labels: LabelTable;
  readonly recent: RecentTable;
  readonly pairs: PairTable;
  readonly letters: DeadLetterTable;
  readonly alerts: AlertTable;
  readonly changes: ChangeLog;
  readonly deliveries: DeliveryTable;
  readonly silences: SilenceTable;
  readonly audits: AuditTable;
  readonly versions: VersionTable;
  readonly sightings: SightingTable;
  readonly tags: TagTable;
  readonly traffic: TrafficTable;
  readonly ledgers: LedgerTable;
  private readonly database: Database;
  private readonly sql: Statements;

  private readonly mirrorChanges?: () => Promise<void>;
  private lastCommit = Promise.resolve();

  constructor(path: string, retention: Retention, mirror?: Mirror) {
    let isOpen = false;
    this.database = openDatabase(path, STATE_MIGRATIONS);
    let fail: (fault: Error) => void = () => {};
    this.failed = new Promise((_, reject) => (fail = reject));
    this.failed.catch(() => {});
    this.sql = new Statements(this.database, (fault) => {
      // The tables below read as they are made, and nobody could close a store whose constructor threw.
      if (!isOpen) this.database.close();
      fail(fault);
    });
    this.keepsRows = retention.rows;
    if (!this.keepsRows) this.database.exec("PRAGMA temp_store = MEMORY; PRAGMA secure_delete = ON");
    if (mirror !== undefined) {
      this.database.pragma("synchronous = OFF");
      const rows = new KeyedRows(this.database);
      rows.watch(mirror.isEmpty);
      this.mirrorChanges = () => mirror.write(rows.takeChanges());
    }
    this.sql.run("BEGIN IMMEDIATE");
    if (!this.keepsRows) this.sql.guarded(() => keepRowsInMemory(this.database));
    this.recent = new RecentTable(this.sql, retention);
    this.windows = new WindowTable(this.sql, retention);
    this.labels = new LabelTable(this.sql, retention);
    this.pairs = new PairTable(this.sql, retention);
    this.letters = new DeadLetterTable(this.sql, retention);
    this.alerts = new AlertTable(this.sql, retention);
    this.changes = new ChangeLog(this.sql, retention);
    this.deliveries = new DeliveryTable(this.sql, retention);
    this.silences = new SilenceTable(this.sql);
    this.audits = new AuditTable(this.sql, retention);
    this.versions = new VersionTable(this.sql);
    this.sightings = new SightingTable(this.sql);
    this.tags = new TagTable(this.sql);
    this.traffic = new TrafficTable(this.sql);
    this.ledgers = new LedgerTable(this.sql, retention);
    isOpen = true;
  }

  readonly references: ReferenceStore = {
    save: (model, profile, reference) => {
      const kept = this.keepsRows ? profile : { ...profile, sample: batchWithoutRows(profile.sample) };
      const rows = this.keepsRows ? reference : undefined;
      this.sql.run("INSERT OR REPLACE INTO profiles VALUES (?, ?, ?)", model, Buffer.from(encode(kept)), encode(rows));
    },
    profile: (model) => this.decodeOne("SELECT profile AS value FROM profiles WHERE model = ?", model),
    rows: (model) => this.decodeOne("SELECT rows AS value FROM profiles WHERE model = ?", model),
  };

  load(): ReturnType<Store["load"]> {
    const models = this.sql.all<{ name: string; state: Buffer }>("SELECT name, state FROM models ORDER BY rowid");
    return {
      progress: this.decodeOne("SELECT state AS value FROM progress"),
      models: new Map(models.map(({ name, state }) => [name, decode<ModelStreamState>(state)])),
    };
  }

  forgetModel(name: string): void {
    this.sql.run("DELETE FROM models WHERE name = ?", name);
    for (const table of TABLES_BY_MODEL) this.sql.run(`DELETE FROM ${table} WHERE model = ?`, name);
  }

  saveAlert(alert: Alert, change: AlertChange, nowMs: number): void {
    this.alerts.save(alert, change);
    if (change === "fired" || change === "widened" || change === "resolved") this.changes.append(alert, change, nowMs);
  }

  queueAudit(update: ModelUpdate, nowMs: number): boolean {
    return this.audits.queue({ ...update, trigger: "update" }, nowMs) !== null;
  }

  addDeadLetters(partition: string, rejections: readonly Rejection[], nowMs: number): void {
    this.letters.add(partition, rejections, nowMs);
  }

  /** The latest `limit`, oldest first. */
  deadLetters(limit: number): DeadLetter[] {
    return this.letters.latest(limit);
  }

  commit(progress: ProgressState, models: ReadonlyMap<string, ModelStreamState>, nowMs: number): void {
    this.sql.run("INSERT OR REPLACE INTO progress VALUES (1, ?)", encode(progress));
    for (const [name, state] of models) {
      this.sql.run(
        "INSERT INTO models VALUES (?, ?) ON CONFLICT DO UPDATE SET state = excluded.state",
        name,
        encode(this.keepsRows ? state : modelWithoutRows(state)),
      );
    }
    this.labels.expire(nowMs);
    this.recent.save();
    this.sql.guarded(() => this.database.exec("COMMIT; BEGIN IMMEDIATE"));
    const release = (): void => {
      this.changes.noteCommit();
      this.letters.noteCommit();
    };
    if (this.mirrorChanges === undefined) release();
    else this.lastCommit = this.mirrorChanges().then(release);
  }

  saved(): Promise<void> {
    return this.lastCommit;
  }

  /** Whatever has not been committed is dropped, just as in a crash. */
  close(): void {
    this.database.close();
  }

  private decodeOne<Value>(query: string, ...parameters: unknown[]): Value | undefined {
    const row = this.sql.get<{ value: Buffer }>(query, ...parameters);
    return row && decode<Value>(row.value);
  }
}
