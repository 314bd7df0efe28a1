import { InputError } from "../../src/errors.js";
import type { Rejection } from "../../src/events/decoded.js";
import type { ColumnSettings } from "./columns.js";
import { findDelimiter, SEP_LINE } from "./csv-delimiter.js";
import { findHeader, type Header } from "./csv-header.js";
import { splitRows } from "./csv-rows.js";
import { type Line, rejectLine, requireDecodable } from "./lines.js";
import { isRow, type Row, type Table } from "./table.js";

const TOTALS = /^\s*(?:grand total|totals?|sum):?\s*$/i;

/** Delimited text as a table. `lines` starts again at the top of the file. */
export function csvTable(sample: readonly Line[], lines: AsyncIterable<Line[]>, settings: ColumnSettings): Table {
  requireDecodable(sample);
  const delimiter = findDelimiter(sample, settings.delimiter);
  const entries = splitRows(sample.slice(SEP_LINE.test(sample[0].text) ? 1 : 0), delimiter, true).rows;
  const first = entries.at(0);
  if (first === undefined) throw new InputError("the file has no values in it. Check the export that wrote it.");
  if (!isRow(first) && (settings.headerLine ?? first.position) === first.position) {
    throw new InputError(`line ${first.position}: ${first.detail} If the names are further down, give --header-line.`);
  }
  const rows = entries.filter(isRow);
  const header = findHeader(rows, settings.headerLine);
  const { names } = header;
  const body = rows.filter((row) => row.line.number > header.row.line.number && row.cells.length === names.length);
  return { names, delimiter, sample: body, rows: dataRows(lines, delimiter, header) };
}

async function* dataRows(
  lines: AsyncIterable<Line[]>,
  delimiter: string,
  header: Header,
): AsyncGenerator<(Row | Rejection)[]> {
  const width = header.names.length;
  const headerEnd = header.row.line.number + header.row.line.text.split("\n").length - 1;
  let unfinished: Line[] = [];
  // A row that starts with "Total" is data unless it turns out to be the last.
  const totals: Row[] = [];

  const take = (group: Line[], isLast: boolean): (Row | Rejection)[] => {
    requireDecodable(group);
    const { rows, rest } = splitRows([...unfinished, ...group], delimiter, isLast, width);
    unfinished = rest;
    const taken: (Row | Rejection)[] = [];
    for (const entry of rows) {
      if (totals.length > 0) taken.push(...totals.splice(0));
      if (!isRow(entry)) taken.push(entry);
      // Files joined end to end repeat their header.
      else if (entry.line.text !== header.row.line.text) {
        const fault = faultOf(entry, header);
        if (fault !== null) taken.push(rejectLine(entry.line, "malformed", fault));
        else (TOTALS.test(entry.cells[0]) ? totals : taken).push(entry);
      }
    }
    return taken;
  };

  for await (const group of lines) {
    yield take(
      group.filter((line) => line.number > headerEnd),
      false,
    );
  }
  yield take([], true);
  yield totals.map(({ line }) => rejectLine(line, "invalid", "The last row holds totals, not an event. Remove it."));
}

function faultOf({ line, cells }: Row<string>, { names, spacers, unitsLine }: Header): string | null {
  if (cells.length !== names.length) {
    return `The row has ${cells.length} cells, not ${names.length}. Fill in the gaps, or quote cells that hold the delimiter.`;
  }
  if (line.number === unitsLine) return "The row under the header holds units or names, not an event. Remove it.";
  for (const column of spacers) {
    if (cells[column].trim() !== "") return `The row has a value in column ${column + 1}, which has no name. Name it.`;
  }
  return null;
}
