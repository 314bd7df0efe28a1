// Guesses `input.fields` for messages that are not plain events.
import type { ColumnSettings } from "../../connectors/files/columns.js";
import { isObject, type JsonObject, parseObject } from "../../connectors/files/json/objects.js";
import { jsonTable } from "../../connectors/files/json/table.js";
import { isWithin, type Table } from "../../connectors/files/table.js";
import { Schemas } from "../../connectors/formats/confluent/schemas.js";
import { isFramed } from "../../connectors/formats/recognise.js";
import type { Mapping } from "../../connectors/formats/settings.js";
import { orRefusal } from "../../connectors/formats/values.js";
import { InputError } from "../../src/errors.js";
import { LIMITS } from "../../src/events/limits.js";
import { Refusal } from "../../src/events/parse-json.js";
import { suggest } from "../../src/suggest.js";
import type { Config } from "../config/schema.js";
import type { Doubt } from "./doubt.js";
import { guessRoles, ROLES } from "./guess-roles.js";
import { withRegistry } from "./registry-wait.js";
import type { MessageGroup } from "./sample.js";

const JUDGED_RECORDS = 2000;
const FEATURES_KEY = /^(?:.*?\.)??(?:features?|inputs?|instances?)(?=\.)/i;

/** Null when the messages hold no records. */
export async function guessMapping(
  groups: readonly MessageGroup[],
  config: Config,
): Promise<{ fields: Mapping; doubts: Doubt[] } | null> {
  const records = await recordsOf(groups, config);
  if (records.length === 0) return null;
  const rowsKey = Object.keys(records[0]).find((key) => Array.isArray(records[0][key]) && isObject(records[0][key][0]));
  const rows = records.flatMap((record) => {
    const { [rowsKey ?? ""]: items, ...shared } = record;
    return Array.isArray(items) ? items.filter(isObject).map((item) => ({ ...shared, ...item })) : [];
  });
  // A list of objects is a batch only if the outputs are inside it.
  const hasOutput = ({ score, prediction }: Mapping): boolean => (score ?? prediction) !== undefined;
  const whole = mappingOf(tableOf(records, config.columns), config.columns);
  const isInRows = (path?: string): boolean => path !== undefined && isWithin(path, rowsKey ?? "");
  const output = whole.fields.score ?? whole.fields.prediction;
  const isBatch = rows.length > 0 && (output === undefined || isInRows(output) || !whole.names.includes(output));
  const { fields, doubts, names } = isBatch ? mappingOf(tableOf(rows, config.columns), config.columns) : whole;

  for (const role of ROLES) {
    const path = config.columns[role];
    if (path !== undefined && !names.some((name) => name === path || isWithin(name, path))) {
      throw new InputError(`--${role} names "${path}", but the messages have no such field. ${suggest(path, names)}`);
    }
  }
  if (!hasOutput(fields)) {
    throw new InputError(
      `No field of the messages looks like a score or a prediction. Name it with --score or --prediction. ${suggest("", names)}`,
    );
  }
  return { fields: { rows: isBatch ? rowsKey : undefined, ...fields }, doubts };
}

function mappingOf(table: Table, given: ColumnSettings): { fields: Mapping; doubts: Doubt[]; names: string[] } {
  const { roles, doubts } = guessRoles(table, given);
  const names = table.names.filter((name) => name !== null);
  const fields: Mapping = Object.fromEntries(ROLES.map((role) => [role, given[role] ?? roles[role]]));
  // A list of class scores is read whole.
  if (roles.score !== undefined) fields.score = roles.score.replace(/\.1$/, "");
  const holders = new Set(names.flatMap((name) => FEATURES_KEY.exec(name)?.[0] ?? []));
  if (holders.size === 1) [fields.features] = holders;
  return { fields, doubts, names };
}

function tableOf(records: readonly JsonObject[], settings: ColumnSettings): Table {
  const lines = records
    .slice(0, JUDGED_RECORDS)
    .map((record, index) => ({ number: index + 1, text: JSON.stringify(record), fault: null }));
  return jsonTable(lines, (async function* () {})(), { ...settings, ignore: [] });
}

/** Out of any framing or CloudEvent. */
async function recordsOf(groups: readonly MessageGroup[], { input }: Config): Promise<JsonObject[]> {
  const messages = groups.flatMap((group) => group.messages.slice(0, JUDGED_RECORDS / groups.length));
  const unframe = await withRegistry(
    (logger) => new Schemas(input.registry, logger),
    (schemas) => schemas.readerFor(messages.filter(isFramed)),
  );
  return messages
    .map((message) => (isFramed(message) ? orRefusal(() => unframe(message)) : parseObject(String(message.value))))
    .map((record) => (isObject(record) && "specversion" in record ? record.data : record))
    .filter((record): record is JsonObject => isObject(record) && !(record instanceof Refusal) && !isTooDeep(record));
}

function isTooDeep(value: unknown, room: number = LIMITS.nesting): boolean {
  if (typeof value !== "object" || value === null) return false;
  return room === 0 || Object.values(value).some((inner) => isTooDeep(inner, room - 1));
}
