// One column of one row group, a page at a time. hyparquet's own readers decode a whole row group at once, and pandas
// puts a million rows in each.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, DecodedArray, PageHeader, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert } from "hyparquet/src/convert.js";
import { InputError } from "../../../src/errors.js";
import type { StoredFile } from "../stored-file.js";
import { CODECS } from "./codecs.js";
import { conversionOf } from "./values.js";

const MOST_PAGE_BYTES = 256 * 1024 * 1024;
const MOST_PAGE_VALUES = 2 ** 24;
/** A header is nearly always the first size, unless it holds long texts as statistics. */
const HEADER_BYTES = [1024, 1024 * 1024];

export class PageCursor {
  private at: number;
  private valuesLeft: number;
  private dictionary: DecodedArray | undefined;
  /** Decoded rows, of which those before `taken` are gone. */
  private rows: unknown[] = [];
  private taken = 0;
  private readonly decoder: Parameters<typeof readPage>[2];
  private readonly finish: (value: unknown) => unknown;
  private readonly isRepeated: boolean;

  /** `schemaPath` runs from the schema's root to the column. */
  constructor(
    private readonly file: StoredFile,
    { codec, type, path_in_schema, data_page_offset, dictionary_page_offset, num_values }: ColumnMetaData,
    schemaPath: SchemaTree[],
  ) {
    const { element, parsers, finish } = conversionOf(schemaPath[schemaPath.length - 1].element);
    this.decoder = { pathInSchema: path_in_schema, type, element, schemaPath, codec, parsers, compressors: CODECS };
    this.finish = finish;
    this.at = Number(dictionary_page_offset || data_page_offset);
    this.valuesLeft = Number(num_values);
    this.isRepeated = schemaPath.slice(1).some((node) => node.element.repetition_type === "REPEATED");
    if (codec === "LZO") throw new InputError("its pages are compressed with LZO. Write it with Snappy or zstd.");
  }

  /** The next rows. Those of a nested column are in the lists that hyparquet's `assembleNested` takes. */
  async take(count: number): Promise<unknown[]> {
    // A list may go on in the next page, so the last row is whole only once another has begun.
    const needed = count + (this.isRepeated ? 1 : 0);
    while (this.rows.length - this.taken < needed && this.valuesLeft > 0) await this.readNextPage();
    const rows = this.rows.slice(this.taken, (this.taken += count));
    if (rows.length < count) throw new Error("a column has too few rows");
    return rows.map((row) => this.finished(row));
  }

  private finished(value: unknown): unknown {
    if (value === undefined) throw new Error("a page has too few values");
    if (value === null) return null;
    return Array.isArray(value) ? value.map((item) => this.finished(item)) : this.finish(value);
  }

  private async readNextPage(): Promise<void> {
    const header = await this.readHeader();
    const { compressed_page_size: stored, uncompressed_page_size: size, crc } = header;
    const values = (header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header)?.num_values;
    if (values === undefined || !(Math.min(stored, size, values) >= 0)) throw new Error("a page header is unreadable");
    if (Math.max(stored, size) > MOST_PAGE_BYTES || values > MOST_PAGE_VALUES) {
      throw new InputError(
        `a page has more than ${MOST_PAGE_BYTES} bytes or ${MOST_PAGE_VALUES} values. Write smaller row groups.`,
      );
    }
    const isDictionary = header.type === "DICTIONARY_PAGE";
    if (!isDictionary && (this.valuesLeft -= values) < 0) throw new Error("a page has too many values");
    const bytes = await this.file.read(this.at, stored);
    this.at += stored;
    if (crc !== undefined && crc32(bytes) !== crc >>> 0) throw new Error("a page's checksum is wrong");
    if (values === 0 && !isDictionary) return;
    const reader = { view: new DataView(bytes.buffer), offset: 0 };
    const kept = this.rows.slice(this.taken);
    const { data = [] } = readPage(reader, header, this.decoder, this.dictionary, kept, 0);
    if (isDictionary) return void (this.dictionary = convert(data, this.decoder));
    // A required column comes back on its own; any other is added to `kept`.
    this.rows = data === kept ? kept : kept.concat(Array.from<unknown>(data));
    this.taken = 0;
  }

  private async readHeader(): Promise<PageHeader> {
    for (const length of HEADER_BYTES) {
      const reader = { view: new DataView((await this.file.read(this.at, length)).buffer), offset: 0 };
      try {
        const header = parquetHeader(reader);
        this.at += reader.offset;
        return header;
      } catch {
        continue;
      }
    }
    throw new Error("a page header is unreadable");
  }
}
