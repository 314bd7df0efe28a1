import { readFileSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from "yaml";
import { InputError, messageOf } from "../../src/errors.js";
import { isTree, type Layer, type Tree } from "./layer.js";
import { PATH_SETTINGS } from "./schema.js";

/** Indentation and the space after a key, where text pasted from a web page has no-break spaces. */
const SPACING = /^[ \u00a0]+|:\u00a0/gm;
const MOST_BYTES = 4 * 1024 * 1024;

/** Reads a YAML configuration file. `flag` is the one that named it, for an error message. */
export function fileLayer(file: string, flag = "--config"): Layer {
  const lineCounter = new LineCounter();
  const document = parseDocument(readText(file, flag), { lineCounter, merge: true, prettyErrors: false });
  const lineAt = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const [error] = document.errors;
  if (error !== undefined) throw new InputError(`${lineAt(error.pos[0])}: this is not valid YAML. ${error.message}.`);
  let values: unknown;
  try {
    values = document.toJS() ?? {};
  } catch (cause) {
    throw new InputError(`${file}: this is not valid YAML. ${messageOf(cause)}.`);
  }
  if (!isTree(values)) throw new InputError(`${file}: expected settings such as "window: 15m", one to a line.`);
  return {
    values: normalise(values, [], file) as Tree,
    locate: (path) => `${lineAt(offsetOf(document, path))}: ${path.join(".")}`,
  };
}

function readText(file: string, flag: string): string {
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
  try {
    return new TextDecoder(encoding, { fatal: true })
      .decode(bytes)
      .replace(/\r\n?/g, "\n")
      .replace(SPACING, (spacing) => spacing.replaceAll("\u00a0", " "));
  } catch {
    throw new InputError(`${file} is in an encoding that cannot be told from its bytes. Save it as UTF-8.`);
  }
}

const MOST_DEPTH = 16;
const PATH_PATTERNS = PATH_SETTINGS.map((setting) => setting.split("."));
/** Only in these sections does null mean something: no limit. */
const NULLABLE_SECTIONS = ["fairness", "performance"];

/** Drops keys left empty, and makes paths absolute. */
function normalise(value: unknown, path: readonly string[], file: string): unknown {
  if (path.length > MOST_DEPTH)
    throw new InputError(`${file}: ${path.slice(0, 3).join(".")} is nested more than ${MOST_DEPTH} deep.`);
  if (Array.isArray(value)) return value.map((item, index) => normalise(item, [...path, String(index)], file));
  if (isTree(value)) {
    const entries = Object.entries(value).filter(
      ([, item]) => item !== null || NULLABLE_SECTIONS.includes(path.at(-1) ?? ""),
    );
    return Object.fromEntries(entries.map(([key, item]) => [key, normalise(item, [...path, key], file)]));
  }
  const isPath = PATH_PATTERNS.some(
    (pattern) => pattern.length === path.length && pattern.every((key, depth) => key === "*" || key === path[depth]),
  );
  if (!isPath || typeof value !== "string" || value === "" || value === "-") return value;
  return resolve(dirname(file), value.replace(/^~(?=\/)/, homedir()));
}

/** Of the deepest key of `path` that the file has. */
function offsetOf(document: Document, path: readonly PropertyKey[]): number {
  for (let depth = path.length; depth > 0; depth--) {
    const parent = document.getIn(path.slice(0, depth - 1), true);
    const key = isMap(parent)
      ? parent.items.find((pair) => isScalar(pair.key) && String(pair.key.value) === path[depth - 1])?.key
      : document.getIn(path.slice(0, depth), true);
    if (isNode(key) && key.range) return key.range[0];
  }
  return 0;
}
