// Makes plain events of any JSON, Avro or Protobuf record, by the paths in `input.fields`.
import type { CallLayout } from "../../src/events/calls/half.js";
import { rowId } from "../../src/events/calls/join.js";
import { nameColumns } from "../../src/events/calls/name-columns.js";
import { flatten } from "../../src/events/flatten.js";
import { LIMITS } from "../../src/events/limits.js";
import { Refusal } from "../../src/events/parse-json.js";
import type { Scalar } from "../../src/events/validate.js";
import { flatValues } from "./rows.js";
import type { Mapping } from "./settings.js";
import {
  checkDepth,
  checkRows,
  checkValues,
  isList,
  isObject,
  isScalar,
  type JsonObject,
  orRefusal,
  refuse,
  required,
  textOf,
} from "./values.js";

const ROLES = ["score", "prediction", "label", "id", "time", "model", "version"] as const;

type Flat = Record<string, Scalar>;
type Group = NonNullable<Mapping["features"]>;
type Find = (path: string) => unknown;

export class FieldMapping {
  /** Paths that have a role, and so are not features. */
  private readonly taken: ReadonlySet<string>;
  private readonly paths: readonly string[];
  private readonly givenPaths: readonly string[];

  constructor(
    private readonly fields: Mapping,
    private readonly layoutOf: (model: string) => CallLayout,
  ) {
    const pathsOf = (where: Group): string[] =>
      (typeof where === "string" ? [where] : Object.values(where)).map(dotted);
    this.taken = new Set([
      ...ROLES.map((role) => dotted(fields[role] ?? role)),
      ...pathsOf(fields.attributes ?? "attributes"),
    ]);
    this.paths = [...this.taken, ...pathsOf(fields.features ?? "features")];
    this.givenPaths = Object.values(fields).flatMap((where) => pathsOf(where ?? []));
  }

  /** Whether the record has anything at a path that the user gave. */
  concerns(record: unknown): boolean {
    return this.givenPaths.some((path) => valueAt(record, path) !== undefined);
  }

  /** Null when the record has none of the mapping's score, prediction and label. */
  eventsOf(record: unknown): unknown[] | null {
    const rows = this.fields.rows === undefined ? record : valueAt(record, dotted(this.fields.rows));
    if (!isList(rows)) {
      const event = this.fields.rows === undefined ? this.eventOf(record, record) : null;
      return event && [event];
    }
    checkRows(rows.length);
    // What the rows share is read once for each of them.
    checkValues(rows.length * this.paths.reduce((total, path) => total + weightOf(valueAt(record, path)), 0));
    const events = rows.map((row, at) =>
      orRefusal(() => this.eventOf(row, record, (id) => rowId(id, at, rows.length)) ?? refuse("invalid", this.misfit)),
    );
    return this.fields.rows !== undefined || events.some((event) => !(event instanceof Refusal)) ? events : null;
  }

  get misfit(): string {
    const [score, prediction, label] = (["score", "prediction", "label"] as const).map((role) =>
      JSON.stringify(this.fields[role] ?? role),
    );
    return `The message has nothing at ${score} (the score), ${prediction} (the prediction) or ${label} (a late label). Give their paths in input.fields.`;
  }

  /** What the row lacks is looked for in the whole message, which its rows may share a model, time or id through. */
  private eventOf(row: unknown, message: unknown, idInRow = (id: string): string => id): JsonObject | null {
    const { fields } = this;
    const find: Find = (path) =>
      valueAt(row, dotted(path)) ?? (row === message ? undefined : valueAt(message, dotted(path)));
    const [score, prediction, label, given, time, model, version] = ROLES.map((role) => find(fields[role] ?? role));
    const isShared = textOf(given) !== "" && valueAt(row, dotted(fields.id ?? "id")) === undefined;
    const id = isShared ? idInRow(textOf(given)) : given;
    if ((score ?? prediction ?? null) === null) return (label ?? null) === null ? null : { id, model, label };
    const features = this.featuresOf(row, find, textOf(model));
    const attributes = gather(fields.attributes ?? "attributes", find, this.taken);
    return { id, time, model, version, features, attributes, score, prediction: only(prediction), label: only(label) };
  }

  private featuresOf(row: unknown, find: Find, model: string): Flat {
    const { features: where } = this.fields;
    const root = where === undefined ? (find("features") ?? row) : typeof where === "string" ? find(where) : undefined;
    const values = isList(root) ? flatValues(root) : null;
    if (values !== null && values.length > 0) {
      const names = required(nameColumns([{ name: "", values, fractional: false }], 1, this.layoutOf(model)));
      return Object.fromEntries(names.map((name, at) => [name, values[at]]));
    }
    const features =
      where === undefined && root === row
        ? required(flatten(row, this.taken))
        : gather(where ?? "features", find, this.taken);
    if (Object.keys(features).length > 0) return features;
    return refuse("invalid", "The message has no features where input.fields.features says. Check that path.");
  }
}

function dotted(path: string): string {
  return /[$[]/.test(path) ? path.replace(/\[(\d+)\]/g, ".$1").replace(/^\$?\./, "") : path;
}

/** A key may itself hold dots. Only a record's own keys count, so no path leads to a prototype. */
function valueAt(value: unknown, path: string): unknown {
  if (isScalar(value)) return undefined;
  const members = value as JsonObject;
  if (Object.hasOwn(members, path)) return members[path];
  for (let dot = path.indexOf("."); dot >= 0; dot = path.indexOf(".", dot + 1)) {
    const key = path.slice(0, dot);
    if (Object.hasOwn(members, key)) return valueAt(members[key], path.slice(dot + 1));
  }
  return undefined;
}

/** Roughly how many values' work it is to read. */
function weightOf(value: unknown, depth = 0): number {
  checkDepth(depth);
  if (isScalar(value)) return value === undefined ? 0 : Math.ceil((textOf(value).length + 1) / LIMITS.categoryLength);
  return Object.values(value as JsonObject).reduce<number>((total, member) => total + weightOf(member, depth + 1), 1);
}

/** `predict` gives a list even for one row. */
function only(value: unknown): unknown {
  return isList(value) && value.length === 1 ? value[0] : value;
}

function gather(where: Group, find: Find, taken: ReadonlySet<string>): Flat {
  if (typeof where === "string") {
    const found = find(where);
    if (!isObject(found)) return found === undefined || found === null ? {} : gather([where], find, taken);
    const prefix = `${dotted(where)}.`;
    const inside = [...taken].filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
    return required(flatten(found, new Set(inside)));
  }
  const named = Array.isArray(where) ? where.map((path) => [dotted(path), path]) : Object.entries(where);
  const found = named
    .map(([name, path]): [string, unknown] => [name, find(path)])
    .filter(([, value]) => value !== undefined);
  return required(flatten(Object.fromEntries(found)));
}
