// Lists the files in a folder that Spark, Dask, pandas or a log shipper wrote.
import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../src/errors.js";
import { readError } from "./bytes.js";

const MOST_ENTRIES = 100_000;
const MOST_DEPTH = 16;
/** These keep deleted and replaced rows in files that only their log tells from the rest. */
const TABLE_LOGS = new Map([
  ["_delta_log", "Delta Lake"],
  [".hoodie", "Hudi"],
]);
const HIVE_NULL = "__HIVE_DEFAULT_PARTITION__";

export interface Part {
  readonly path: string;
  /** Its path inside the folder. */
  readonly name: string;
  readonly size: number;
  /** The columns that its folders' names hold, as in `country=NO/`. */
  readonly partition: ReadonlyMap<string, string | null>;
}

/** In the order of their paths, with part-2 before part-10. Empty files, markers and checksums are left out. */
export async function listParts(folder: string): Promise<Part[]> {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const parts: Part[] = [];
  let entries = 0;
  async function visit(within: readonly string[]): Promise<void> {
    const names = await readdir(join(folder, ...within));
    if ((entries += names.length) > MOST_ENTRIES || within.length > MOST_DEPTH)
      throw new InputError(`it has over ${MOST_ENTRIES} files or ${MOST_DEPTH} levels. Name a folder inside it.`);
    for (const name of names.sort(compare)) {
      const table = TABLE_LOGS.get(name);
      if (table) throw new InputError(`this is a ${table} table, whose files hold deleted rows. Export it as Parquet.`);
      if (/^(?:\.|_[^=]*$)/.test(name)) continue;
      const path = join(folder, ...within, name);
      const status = await stat(path);
      if (status.isDirectory()) await visit([...within, name]);
      else if (status.size > 0)
        parts.push({ path, name: join(...within, name), size: status.size, partition: partitionOf(within) });
    }
  }
  await visit([]).catch((error: unknown) => {
    throw error instanceof InputError ? error : readError(error);
  });
  if (parts.length === 0) throw new InputError("this directory has no files with data in it. Check the path.");
  return parts;
}

function partitionOf(folders: readonly string[]): Map<string, string | null> {
  const pairs = folders.map((name) => /^([^=]+)=(.*)$/.exec(name)).filter((pair) => pair !== null);
  return new Map(pairs.map(([, key, value]) => [unescaped(key), value === HIVE_NULL ? null : unescaped(value)]));
}

function unescaped(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}
