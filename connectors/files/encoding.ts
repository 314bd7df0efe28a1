// From a file's bytes to UTF-8 without a byte-order mark. Files that are not text stop here.
import { TextDecoder } from "node:util";
import { InputError } from "../../src/errors.js";
import { peekBytes } from "./peek.js";

const SNIFFED_BYTES = 4096;
const MOST_CONTROL_SHARE = 0.05;

export const UNDECODABLE =
  "its bytes are not valid UTF-8, or not in the encoding given. Save the file as UTF-8, or name its code page with --encoding " +
  "(windows-1252 for Western Europe, windows-1251, gbk, shift_jis, euc-kr, ...).";

const EXPORT = "Export it as CSV, JSON or Parquet.";
const UNPACK = "Only gzip is unpacked; unpack it first, or pipe it to standard input (-).";

/** Matched against the first bytes, read as Latin-1. */
const OTHER_FORMATS: readonly (readonly [signature: string, refusal: string])[] = [
  ["PARE\x15", "this is an encrypted Parquet file, which cannot be read. Write it without encryption."],
  ["ARROW1\0", `this is an Arrow or Feather file, which cannot be read. ${EXPORT}`],
  ["Obj\x01", `this is an Avro container file, which cannot be read. ${EXPORT}`],
  ["PK\x03\x04", `this is an Excel workbook or a zip archive, which cannot be read. ${EXPORT}`],
  ["\xd0\xcf\x11\xe0", `this is an Excel workbook, which cannot be read. ${EXPORT}`],
  ["\x28\xb5\x2f\xfd", `this is compressed with zstd. ${UNPACK}`],
  ["\xfd7zXZ", `this is compressed with xz. ${UNPACK}`],
  ["BZh91AY", `this is compressed with bzip2. ${UNPACK}`],
  ["\xff\xfe\0\0", "this is UTF-32, which cannot be read. Save it as UTF-8."],
  ["\0\0\xfe\xff", "this is UTF-32, which cannot be read. Save it as UTF-8."],
];

/** A byte-order mark outranks `declared`, so that one setting serves a legacy file and a Unicode one together. */
export async function* toUtf8(
  bytes: AsyncIterable<Buffer>,
  declared: string | undefined,
): AsyncGenerator<Buffer, void> {
  const { start, all } = await peekBytes(bytes, SNIFFED_BYTES);
  const latin1 = start.toString("latin1");
  const other = OTHER_FORMATS.find(([signature]) => latin1.startsWith(signature));
  if (other) throw new InputError(other[1]);
  const encoding = markedEncoding(latin1) ?? declared ?? unmarkedUtf16(start) ?? "utf-8";
  if (isBinary(decoderFor(encoding).decode(start, { stream: true }))) {
    throw new InputError(`this is a binary file, not text. ${EXPORT}`);
  }
  const decoder = decoderFor(encoding);
  if (decoder.encoding === "utf-8") return yield* all;
  // Streaming also avoids Node 20's one-shot shortcut, which reads windows-1252 as Latin-1 and loses the euro sign.
  for await (const chunk of all) yield markUndecodable(decoder.decode(chunk, { stream: true }));
  yield markUndecodable(decoder.decode());
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (start.startsWith("\xff\xfe")) return "utf-16le";
  return start.startsWith("\xfe\xff") ? "utf-16be" : undefined;
}

/** Digits and delimiters leave a zero in every other byte. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const zeros = [0, 0];
  start.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  if (Math.max(...zeros) <= start.length / 4 || Math.min(...zeros) > start.length / 40) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding.replace(/^cp932$/i, "shift_jis").replace(/^latin-1$/i, "latin1"));
  } catch {
    throw new InputError(`--encoding "${encoding}" is not known. Try windows-1252, windows-1251, gbk or shift_jis.`);
  }
}

function isBinary(text: string): boolean {
  const controls = text.match(/[^\t\n\r -\uffff]/g)?.length ?? 0;
  return controls > Math.max(2, text.length * MOST_CONTROL_SHARE);
}

/** Puts a byte that UTF-8 forbids where decoding failed, so that the line reader reports the line. */
function markUndecodable(text: string): Buffer {
  const bytes = Buffer.from(text);
  for (let at = bytes.indexOf("\ufffd"); at >= 0; at = bytes.indexOf("\ufffd", at + 1)) bytes[at] = 0xff;
  return bytes;
}
