// Finds the tables in a JSON object: pandas' orients, and lists of records at any key of a wrapper.
import { InputError } from "../../../src/errors.js";
import { LIMITS } from "../../../src/events/limits.js";
import type { ByteRange, StoredFile } from "../stored-file.js";
import { isObject, parseValue } from "./objects.js";
import { areRowLabels, type Glimpse } from "./orient.js";
import { glimpse, type Member, membersIn } from "./outline.js";

export type Layout = { readonly path: readonly string[]; readonly range: ByteRange } & (
  | { readonly form: "list"; readonly names: readonly string[] | null; readonly index: readonly string[] }
  | { readonly form: "columns"; readonly members: readonly Member[] }
  | { readonly form: "keyed"; readonly members: readonly Member[]; readonly glimpses: readonly Glimpse[] }
);

const DEEPEST_WRAPPER = 4;
/** More keys than this make a record or a table, not a wrapper. */
const WIDEST_WRAPPER = 64;
const NAME_KEYS = ["columns", "fields", "header", "headers"];
const UNNAMED_INDEX = /^(?:index|level_\d+)$/;

export const listLayout = (path: readonly string[], range: ByteRange): Layout & { form: "list" } => ({
  form: "list",
  path,
  range,
  names: null,
  index: [],
});

/** `isChosen` for the object that must hold the table, where a looser likeness to one will do. */
export async function findLayouts(
  file: StoredFile,
  place: Pick<Layout, "path" | "range">,
  members: readonly Member[],
  isChosen: boolean,
): Promise<Layout[]> {
  const described = await describedList(file, place.path, members);
  if (described !== null) return [described];
  const lists = members.filter(({ shape }) => shape !== "object" && shape !== "scalar");
  const columns: Layout = { ...place, form: "columns", members: lists };
  const hasValues = lists.some(({ shape }) => shape === "values");
  const areEven = lists.every(({ value }) => value.commas > 0 && value.commas === lists[0].value.commas);
  if (lists.length > 1 && lists.length === members.length && hasValues && areEven) return [columns];

  const areObjects = members.length > 0 && members.every(({ shape }) => shape === "object");
  const glimpses = areObjects ? await glimpse(file, members) : [];
  const keyed: Layout = { ...place, form: "keyed", members, glimpses };
  const innerKeys = new Set(glimpses.map(({ cells }) => JSON.stringify(cells.map(({ key }) => key))));
  if (areObjects && members.length > 1 && (innerKeys.size === 1 || members.length > WIDEST_WRAPPER)) return [keyed];

  const found: Layout[] = [];
  for (const { key, value, shape } of members.slice(0, WIDEST_WRAPPER)) {
    const path = [...place.path, key];
    if (shape === "records") found.push(listLayout(path, value));
    else if (shape === "object" && path.length < DEEPEST_WRAPPER) {
      found.push(...(await findLayouts(file, { path, range: value }, await membersIn(file, value), false)));
    }
  }
  if (found.length > 0 || !isChosen) return found;
  if (areObjects && (areRowLabels(members) || areRowLabels(glimpses[0].cells))) return [keyed];
  return lists.length > 1 || (lists.length > 0 && members.length === 1) ? [columns] : [];
}

/** Rows beside a description of their columns, as in pandas' orient="split" and orient="table". */
async function describedList(
  file: StoredFile,
  path: readonly string[],
  members: readonly Member[],
): Promise<Layout | null> {
  const [schema, data] = ["schema", "data"].map((name) => members.find(({ key }) => key === name));
  if (schema?.shape === "object" && data?.shape === "records") {
    const { primaryKey, fields } = (await valueAt(file, schema)) as Record<string, unknown>;
    const index = Array.isArray(primaryKey) ? primaryKey.map(String).filter((name) => UNNAMED_INDEX.test(name)) : [];
    return { ...listLayout([...path, "data"], data.value), index, names: namesOf(fields) };
  }
  const header = members.find(({ key, shape }) => NAME_KEYS.includes(key) && ["values", "records"].includes(shape));
  // With several levels of labels, "index" is a list of lists too.
  const rows = members.filter(
    (member) => member !== header && member.key !== "index" && /^\[\s*[[\]]/.test(member.value.bytes.toString()),
  );
  const body = rows.find(({ key }) => key === "data") ?? rows.find(({ shape }) => shape === "records");
  if (header === undefined || body === undefined) return null;
  return { ...listLayout([...path, body.key], body.value), names: namesOf(await valueAt(file, header)) };
}

function namesOf(columns: unknown): string[] | null {
  if (!Array.isArray(columns)) return null;
  const nameOf = (name: unknown): string => (typeof name === "string" ? name : (JSON.stringify(name) ?? ""));
  return columns.map((column: unknown) =>
    Array.isArray(column) ? column.map(nameOf).join(".") : nameOf(isObject(column) ? column.name : column),
  );
}

async function valueAt(file: StoredFile, { key, value: { start, end } }: Member): Promise<unknown> {
  const value = parseValue((await file.read(start, Math.min(end - start, LIMITS.eventBytes))).toString());
  if (value !== undefined) return value;
  throw new InputError(`"${key}" is not valid JSON of up to ${LIMITS.eventBytes} bytes. Export the file again.`);
}
