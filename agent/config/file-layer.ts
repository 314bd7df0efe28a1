import { homedir } from "node:os";
import { dirname, resolve } from "node:path";
import { type Document, type ErrorCode, isMap, isNode, isScalar, LineCounter, parseDocument, visit } from "yaml";
import { InputError, messageOf } from "../../src/errors.js";
import { readText } from "./file-text.js";
import { isTree, type Layer, type Tree } from "./layer.js";
import { PATH_SETTINGS } from "./schema.js";

/** A word processor's, which YAML would take for part of the value. */
const CURLY_QUOTES = /^[“„‘](.*)[”“’]$/s;

const QUOTE_IT = "Put a value that begins with punctuation in quotes.";

/** For faults whose own message is no help, or has the value in the middle of it. */
const YAML_FAULTS: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: "A backslash in double quotes begins an escape. Put a Windows path in single quotes.",
  BAD_DIRECTIVE: "A line that begins with % is a directive. Remove it.",
  BAD_SCALAR_START: QUOTE_IT,
  MULTIPLE_DOCS: "It has several documents; remove the --- between them.",
  TAB_AS_INDENT: "Tabs are not allowed as indentation. Indent this line with spaces, as the others are.",
  TAG_RESOLVE_FAILED: `A value that begins with ! is a tag. ${QUOTE_IT}`,
};

/** The parser quotes the file after a colon. That may be a secret, and a reload's error is logged and served. */
function withoutQuotation(message: string): string {
  const [cause, ...quoted] = message.split(/(?<! ): /);
  return quoted.length > 0 ? `${cause}. ${QUOTE_IT}` : `${cause}.`;
}

/** Reads a YAML configuration file. `flag` is the one that named it, for an error message. */
export function fileLayer(file: string, flag = "--config"): Layer {
  return textLayer(readText(file, flag), file);
}

export function textLayer(text: string, file: string): Layer {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false, logLevel: "error" });
  const lineAt = (offset: number): string => `${file}:${lineCounter.linePos(offset).line}`;
  const invalid = (offset: number | undefined, cause: string): InputError =>
    new InputError(`${lineAt(offset ?? 0)}: this is not valid YAML. ${cause}`);
  // An unknown tag is only a warning, and would leave the token !abc empty.
  const error = document.errors.at(0) ?? document.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (error !== undefined) throw invalid(error.pos[0], YAML_FAULTS[error.code] ?? withoutQuotation(error.message));
  const anchors = new Set<string | undefined>();
  visit(document, {
    Alias: (_, { source, range }) => {
      if (!anchors.has(source)) throw invalid(range?.[0], `A value that begins with * names an anchor. ${QUOTE_IT}`);
    },
    Collection: (_, { anchor }) => void anchors.add(anchor),
    Scalar: (_, scalar) => {
      anchors.add(scalar.anchor);
      if (scalar.anchor !== undefined && scalar.value === null && scalar.source === "")
        throw invalid(scalar.range?.[0], `A value that begins with & is an anchor. ${QUOTE_IT}`);
      if (typeof scalar.value !== "string") return;
      if (scalar.value.includes("\ufffd")) {
        throw new InputError(
          `${lineAt(scalar.range?.[0] ?? 0)}: the file is in a code page that cannot be told from its bytes. Save it as UTF-8.`,
        );
      }
      if (scalar.type === "PLAIN") scalar.value = scalar.value.trim().replace(CURLY_QUOTES, "$1");
    },
  });
  let values: unknown;
  try {
    values = document.toJS() ?? {};
  } catch (cause) {
    throw new InputError(`${file}: this is not valid YAML. ${withoutQuotation(messageOf(cause))}`);
  }
  if (!isTree(values)) {
    throw new InputError(
      `${file}: expected settings such as "window: 15m", one to a line, with a space after the colon.`,
    );
  }
  return {
    values: normalise(values, [], file) as Tree,
    locate: (path) => `${lineAt(offsetOf(document, path))}: ${path.join(".")}`,
    sourceAt: (path) => {
      const node = document.getIn(path, true);
      return isScalar(node) ? node.source : undefined;
    },
    listAt: (path, items) => normalise(items, path.map(String), file) as unknown[],
  };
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
  return isPathSetting(path, value) ? resolve(dirname(file), value.replace(/^~(?=\/)/, homedir())) : value;
}

export function isPathSetting(path: readonly string[], value: unknown): value is string {
  const isPath = PATH_PATTERNS.some(
    (pattern) => pattern.length === path.length && pattern.every((key, depth) => key === "*" || key === path[depth]),
  );
  return isPath && typeof value === "string" && value !== "" && value !== "-";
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
