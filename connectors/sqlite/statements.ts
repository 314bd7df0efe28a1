import type { Database, Statement } from "./database.js";
import { type StorageFault, storageFaultOf } from "./storage-fault.js";

/** Prepares each query once, so that it can stand in the code where it is used. */
export class Statements {
  private readonly prepared = new Map<string, Statement<unknown[]>>();
  private fault?: StorageFault;

  constructor(
    private readonly database: Database,
    /** With it, the first fault is the last: SQLite may have dropped the open transaction, so nothing may follow. */
    private readonly onFault?: (fault: StorageFault) => void,
  ) {}

  run(sql: string, ...parameters: unknown[]): { changes: number; lastInsertRowid: number | bigint } {
    return this.guarded(() => this.statement(sql).run(...parameters));
  }

  get<Row>(sql: string, ...parameters: unknown[]): Row | undefined {
    return this.guarded(() => this.statement(sql).get(...parameters) as Row | undefined);
  }

  all<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.guarded(() => this.statement(sql).all(...parameters) as Row[]);
  }

  /** Runs `work` on the database, and throws a fault of the disk as a StorageFault that names the file. */
  guarded<Result>(work: () => Result): Result {
    if (this.fault !== undefined) throw this.fault;
    try {
      return work();
    } catch (error) {
      const fault = storageFaultOf(error, this.database.name);
      if (fault !== undefined && this.onFault !== undefined) this.onFault((this.fault = fault));
      throw fault ?? error;
    }
  }

  private statement(sql: string): Statement<unknown[]> {
    let statement = this.prepared.get(sql);
    if (statement === undefined) this.prepared.set(sql, (statement = this.database.prepare(sql)));
    return statement;
  }
}
