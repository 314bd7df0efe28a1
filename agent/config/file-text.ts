// The text of a YAML file, however an editor, a web page or a chat message left it.
import { readFileSync, statSync } from "node:fs";
import { InputError, messageOf } from "../../src/errors.js";

/** Indentation and the space after a key or dash, where text pasted from a web page has no-break spaces. */
const SPACING = /^[ \u00a0]+(?:-\u00a0)?|^-\u00a0|:\u00a0/gm;
const FENCE = /^```\w*[ \t]*$/gm;
const MOST_BYTES = 4 * 1024 * 1024;

/** Bytes that are not Unicode become U+FFFD, which is harmless in a comment. Every line keeps its number. */
export function readText(file: string, flag: string): string {
  let bytes: Buffer;
  try {
    if (statSync(file).size > MOST_BYTES) throw new Error(`it is larger than ${MOST_BYTES} bytes`);
    bytes = readFileSync(file);
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code === "ENOENT" ? "there is no such file" : messageOf(error);
    throw new InputError(`Cannot read the configuration ${file}: ${cause}. Check the path given to ${flag}.`);
  }
  // YAML begins with an ASCII character or a byte-order mark, so its first two bytes tell UTF-16 apart.
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : bytes[0] === 0xfe || bytes[0] === 0 ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
  if (text.includes("\0")) throw new InputError(`${file} is not text in UTF-8 or UTF-16. Save it as UTF-8.`);
  const plain = text.replace(SPACING, (spacing) => spacing.replaceAll("\u00a0", " ")).replace(FENCE, "");
  // Beside lines that begin with spaces, a tab's depth would be a guess.
  return /^ +[^\s#]/m.test(plain) ? plain : plain.replace(/^\t+/gm, (tabs) => "  ".repeat(tabs.length));
}
