// An object of objects is pandas' orient="columns" or its orient="index". This tells which, or asks.
import { InputError } from "../../../src/errors.js";
import { type ColumnSettings, namedColumns } from "../columns.js";
import { foldName } from "../table.js";

/** The first inner keys of one outer member, each with the first character of its value. */
export interface Glimpse {
  readonly key: string;
  readonly cells: readonly { readonly key: string; readonly opening: string }[];
}

const ROW_LABEL = /^(?:-?\d+(?:\.\d+)?|\d{4}-\d\d-\d\d.*)$/;
const USUAL_COLUMNS = ["score", "prediction", "label", "features"];

export function areRowLabels(members: readonly { key: string }[]): boolean {
  return members.length > 0 && members.every(({ key }) => ROW_LABEL.test(key));
}

export function orientOf(
  outer: readonly { key: string }[],
  glimpses: readonly Glimpse[],
  settings: ColumnSettings,
): "columns" | "index" {
  if (settings.orient !== undefined) return settings.orient;
  const inner = glimpses.flatMap(({ cells }) => cells);
  const known = new Set([...USUAL_COLUMNS, ...namedColumns(settings)].map(foldName));
  const namesColumn = (members: readonly { key: string }[]): boolean =>
    members.some(({ key }) => known.has(foldName(key)));
  // A column holds one type, and a row seldom does.
  const isMixed = (cells: Glimpse["cells"]): boolean =>
    cells.some(({ opening }) => opening === '"') && cells.some(({ opening }) => /[\d-]/.test(opening));
  const across = glimpses[0].cells.map((_, place) => glimpses.flatMap(({ cells }) => cells[place] ?? []));
  const signs = [
    [areRowLabels(inner), areRowLabels(outer)],
    [namesColumn(outer), namesColumn(inner)],
    [across.some(isMixed), glimpses.some(({ cells }) => isMixed(cells))],
  ];
  const telling = signs.find(([ofColumns, ofIndex]) => ofColumns !== ofIndex);
  if (telling !== undefined) return telling[0] ? "columns" : "index";
  throw new InputError(
    `the JSON's outer keys, such as "${outer[0].key}", could name its columns or its rows. ` +
      "Give --orient columns for the first or --orient index for the second.",
  );
}
