import Sqlite from "better-sqlite3";

/** The disk has let the state down. Whatever met it is to be closed, and opened anew from what is saved. */
export class StorageFault extends Error {
  /** For a request that meets it. */
  readonly statusCode = 503;

  constructor(
    readonly kind: "unwritable" | "damaged",
    /** Undefined when it is not known which database it was. */
    readonly path: string | undefined,
    cause: string,
  ) {
    const subject = path || "The state";
    super(
      kind === "damaged"
        ? `${subject} is damaged (${cause}).`
        : `${subject} cannot be written (${cause}). The disk is full or failing: make room on it.`,
    );
  }
}

/** `error` as a {@link StorageFault}, if it is one. */
export function storageFaultOf(error: unknown, path?: string): StorageFault | undefined {
  if (error instanceof StorageFault) return error;
  if (!(error instanceof Sqlite.SqliteError)) return undefined;
  if (/^SQLITE_(NOTADB|CORRUPT)/.test(error.code)) return new StorageFault("damaged", path, error.message);
  return /^SQLITE_(FULL|IOERR)/.test(error.code) ? new StorageFault("unwritable", path, error.message) : undefined;
}
