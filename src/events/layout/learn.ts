// A producer writes every event with the same keys in the same order, so one event tells how to read the next.

/** A flat event with its values cut out. `between[i]` comes before value i, and the last after them all. */
export interface Layout {
  readonly between: readonly Uint8Array[];
  /** The place of each value, by the name that it has at the top level or in one of the two objects. */
  readonly top: ReadonlyMap<string, number>;
  readonly features: readonly (readonly [name: string, place: number])[];
  readonly attributes: readonly (readonly [name: string, place: number])[];
}

const TOKENS = /"(?:[^"\\]|\\.)*"|[{}[\]:,]|[^ \t\r\n{}[\]:,"]+/g;

/** `bytes` must be a valid prediction. Null when it nests anything else, or repeats a key. */
export function learnLayout(bytes: Buffer): Layout | null {
  const between: Uint8Array[] = [];
  const top = new Map<string, number>();
  const inner = new Map<string, Map<string, number>>();
  let [section, key, expectsValue, cut]: [Map<string, number> | null, string, boolean, number] = [null, "", false, 0];
  // As Latin-1, so that a character's index is its byte's.
  for (const { 0: token, index } of bytes.toString("latin1").matchAll(TOKENS)) {
    if (token === "{" && section === null) section = top;
    else if (section === null || token === "[") return null;
    else if (token === "{") {
      if (section !== top || (key !== "features" && key !== "attributes")) return null;
      inner.set(key, (section = new Map<string, number>()));
    } else if (token === "}") section = top;
    else if (expectsValue) {
      section.set(key, between.push(bytes.subarray(cut, index)) - 1);
      cut = index + token.length;
    } else if (token.startsWith('"')) {
      key = JSON.parse(bytes.toString("utf8", index, index + token.length)) as string;
      if (section.has(key) || (section === top && inner.has(key))) return null;
    }
    expectsValue = token === ":";
  }
  // A later value there would be another thing than null.
  if (top.has("attributes")) return null;
  between.push(bytes.subarray(cut));
  // Through an object, which puts names such as "2024" first, as JSON.parse does.
  const inParsedOrder = (name: string): [string, number][] => Object.entries(Object.fromEntries(inner.get(name) ?? []));
  return { between, top, features: inParsedOrder("features"), attributes: inParsedOrder("attributes") };
}
