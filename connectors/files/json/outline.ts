// The members of a JSON object in a file, with where each lies and how it begins.
import { LIMITS } from "../../../src/events/limits.js";
import type { ByteRange, StoredFile } from "../stored-file.js";
import type { Glimpse } from "./orient.js";
import { JsonSplitter, memberOf, type Piece, splitJson } from "./splitter.js";

const KEPT_BYTES = 4096;
const GLIMPSED = 20;

export interface Member {
  readonly key: string;
  readonly value: Piece;
  /** "records" is a list of objects or of lists. */
  readonly shape: "object" | "records" | "values" | "empty list" | "scalar";
}

export interface Outline {
  /** It stops a little past the most columns that a table may have. */
  readonly members: readonly Member[];
  /** Another object follows this one. */
  readonly isSequence: boolean;
}

export async function outlineOf(
  bytes: AsyncIterable<Buffer>,
  offset: number,
  most: number = LIMITS.features + 1,
): Promise<Outline> {
  const splitter = new JsonSplitter({ opensObjects: true, keptBytes: KEPT_BYTES, offset });
  const members: Member[] = [];
  for await (const pieces of splitJson(bytes, splitter)) {
    if (splitter.opened > 1) break;
    for (const { key, value } of pieces.slice(0, most - members.length).map(memberOf)) {
      // A copy, so that the chunk it came in can be freed.
      members.push({ key, value: { ...value, bytes: Buffer.from(value.bytes) }, shape: shapeOf(value) });
    }
    if (members.length === most) break;
  }
  return { members, isSequence: splitter.opened > 1 };
}

function shapeOf({ bytes }: Piece): Member["shape"] {
  const text = bytes.toString("latin1");
  if (text.startsWith("{")) return "object";
  if (!text.startsWith("[")) return "scalar";
  return /^\[\s*(?:null\s*,\s*)*[{[]/.test(text) ? "records" : /^\[\s*\]/.test(text) ? "empty list" : "values";
}

export async function membersIn(file: StoredFile, range: ByteRange, most?: number): Promise<readonly Member[]> {
  return (await outlineOf(file.chunks(range), range.start, most)).members;
}

/** The first members of the first members, which must be objects. */
export async function glimpse(file: StoredFile, members: readonly Member[]): Promise<Glimpse[]> {
  const glimpses: Glimpse[] = [];
  for (const { key, value } of members.slice(0, GLIMPSED)) {
    const inner = await membersIn(file, value, GLIMPSED);
    const cells = inner.map((cell) => ({ key: cell.key, opening: cell.value.bytes.toString("latin1", 0, 1) }));
    glimpses.push({ key, cells });
  }
  return glimpses;
}
