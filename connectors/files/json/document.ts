// A JSON document as records. docs/files.md lists the layouts.
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import { suggest } from "../../../src/suggest.js";
import { type ColumnSettings, namedColumns } from "../columns.js";
import { isMessage } from "../format.js";
import type { Line } from "../lines.js";
import type { Progress } from "../progress.js";
import type { ByteRange, StoredFile } from "../stored-file.js";
import { findLayouts, type Layout, listLayout } from "./layouts.js";
import { parseObject } from "./objects.js";
import { orientOf } from "./orient.js";
import { glimpse, type Member, membersIn, outlineOf } from "./outline.js";
import { columnRecords, keyedRecords, listRecords } from "./records.js";
import { JsonSplitter, splitJson } from "./splitter.js";

export interface Records {
  readonly lines: AsyncIterable<Line[]>;
  /** Keys that hold an unnamed index, and are not data. */
  readonly index: readonly string[];
}

const OUTLINE_SHARE = 0.1;
const USUAL_KEYS = /^(?:data|rows|records|events|items|results?|predictions|values?)$/i;

/** A list, or objects one after another. */
export function sequenceRecords(bytes: AsyncIterable<Buffer>, settings: ColumnSettings): Records {
  return { lines: listRecords(splitJson(bytes), null, settings.headerLine === 1), index: [] };
}

/** A file that is one object: a table, a wrapper around one, or a single record. */
export async function objectRecords(file: StoredFile, settings: ColumnSettings, progress: Progress): Promise<Records> {
  async function* read(range: ByteRange): AsyncGenerator<Buffer, void> {
    let done = 0;
    for await (const chunk of file.chunks(range)) {
      progress.report((done += chunk.length), range.end - range.start);
      yield chunk;
    }
  }
  const whole = { start: 0, end: file.size };
  progress.beginPass(OUTLINE_SHARE);
  const { members, isSequence } = await outlineOf(read(whole), 0);
  progress.beginPass(1);
  const small = file.size <= LIMITS.eventBytes ? parseObject((await file.read(0, file.size)).toString()) : null;
  const isRecords = isSequence || (small !== null && settings.records === undefined && isMessage(small));
  const layout = isRecords ? null : await chooseLayout(file, whole, members, settings);
  if (layout === null) return sequenceRecords(read(whole), settings);

  const keepsIndex = namedColumns(settings).includes("index");
  const pieces = splitJson(read(layout.range), new JsonSplitter({ opensObjects: true, offset: layout.range.start }));
  if (layout.form === "list") {
    const lines = listRecords(pieces, layout.names, settings.headerLine === 1);
    return { lines, index: keepsIndex ? [] : layout.index };
  }
  const isByRow =
    layout.form === "keyed" &&
    (layout.members.length > LIMITS.features || orientOf(layout.members, layout.glimpses, settings) === "index");
  if (isByRow) return { lines: keyedRecords(pieces, keepsIndex), index: [] };
  const report = (done: number, total: number): void => progress.report(done, total);
  return { lines: columnRecords(file, layout.members, keepsIndex, report), index: [] };
}

/** Null when the object is itself the one record. */
async function chooseLayout(
  file: StoredFile,
  range: ByteRange,
  members: readonly Member[],
  settings: ColumnSettings,
  path: readonly string[] = [],
): Promise<Layout | null> {
  const wanted = settings.records?.slice(path.map((key) => `${key}.`).join("").length) ?? "";
  if (wanted !== "") {
    const member = members.find(({ key }) => `${wanted}.`.startsWith(`${key}.`));
    if (member === undefined || member.shape === "scalar") {
      const known = members.filter(({ shape }) => shape !== "scalar").map(({ key }) => [...path, key].join("."));
      // One setting serves a wrapped file and a reference that is laid out otherwise.
      if (settings.namesAreOptional && path.length === 0) {
        return chooseLayout(file, range, members, { ...settings, records: undefined });
      }
      const given = settings.records ?? "";
      throw new InputError(`--records names "${given}", but no rows are under that key. ${suggest(given, known)}`);
    }
    const inner = [...path, member.key];
    if (member.shape === "object")
      return chooseLayout(file, member.value, await membersIn(file, member.value), settings, inner);
    const described = await findLayouts(file, { path, range }, members, false);
    return described.find((layout) => layout.path.join() === inner.join()) ?? listLayout(inner, member.value);
  }
  if (settings.orient !== undefined && members.length > 0 && members.every(({ shape }) => shape === "object")) {
    return { form: "keyed", path, range, members, glimpses: await glimpse(file, members) };
  }
  const size = ({ range: { start, end } }: Layout): number => end - start;
  const found = (await findLayouts(file, { path, range }, members, true)).sort((a, b) => size(b) - size(a));
  const usual = found.filter((layout) => USUAL_KEYS.test(layout.path.at(-1) ?? ""));
  if (found.length === 1 || (usual.length === 1 && usual[0] === found[0])) return found[0];
  if (found.length > 1) {
    const options = found.slice(0, 5).map((layout) => `--records ${layout.path.join(".")}`);
    throw new InputError(`the JSON has rows under several keys. Give ${options.join(" or ")}.`);
  }
  const isEmpty = members.length === 0 || members.some((one) => one.shape === "empty list" && USUAL_KEYS.test(one.key));
  if (path.length === 0 && file.size <= LIMITS.eventBytes && !isEmpty) return null;
  throw new InputError(
    "the JSON has no records in it. Check the export that wrote it, or give their key to --records.",
  );
}
