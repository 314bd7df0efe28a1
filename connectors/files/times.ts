// Times as people write them. Each is rewritten as ISO 8601, so that files and events share one calendar.
import { InputError } from "../../src/errors.js";
import { parseTime } from "../../src/events/time.js";
import { type ColumnSettings, DATE_ORDERS, type DateOrder } from "./columns.js";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const CLOCK = String.raw`(?:(?:,? +|T|:)(?<hour>\d\d?):(?<minute>\d\d)(?<seconds>:\d\d(?:[.,]\d+)?)? ?(?<half>[ap]m)? ?(?:UTC|GMT|Z)?(?<offset>[+-]\d\d(?::?\d\d)?)?)?$`;
const WEEKDAY = String.raw`^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?`;
const NUMERIC = new RegExp(String.raw`^(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?${CLOCK}`, "i");
const NAMED = [
  String.raw`(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})[.,]?[-/ ]?(?<year>\d{4}|\d\d)`,
  String.raw`(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})`,
  String.raw`(?<year>\d{4})年(?<month>\d\d?)月(?<day>\d\d?)日`,
].map((date) => new RegExp(WEEKDAY + date + CLOCK, "i"));
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d)Z?)?$/;
const NUMBER = /^\d+(?:[.,]\d+)?(?:e\+?\d+)?$/i;

const LEAST_COMPACT = 1900_01_01;
const DAY_MS = 86_400_000;
const EXCEL_DAY_ZERO_MS = Date.UTC(1899, 11, 30);
/** Excel's day numbers from 1982 to 2064. As epoch seconds they would all fall on 1 January 1970. */
const LIKELY_EXCEL = { least: 30_000, most: 60_000 };

type Clock = Partial<Record<string, string>>;

/** Reads the time column of one file. */
export class TimeReader {
  /** Those that explain the most of the sample. */
  private readonly orders: readonly DateOrder[];
  private readonly mayBeExcel: boolean;
  /** Seconds counted from a start pass through 20000101 without being a date. */
  private readonly mayBeCompact: boolean;

  constructor(
    private readonly settings: ColumnSettings,
    sample: readonly string[],
  ) {
    const dates = sample
      .map((text) => NUMERIC.exec(text))
      .filter((parts): parts is RegExpExecArray => parts !== null && parts[1].length < 4);
    const candidates = settings.dateOrder ? [settings.dateOrder] : DATE_ORDERS;
    const fits = candidates.map((order) => dates.filter((parts) => !Number.isNaN(inOrder(parts, order))).length);
    this.orders = candidates.filter((_, index) => fits[index] === Math.max(...fits));
    const numbers = sample.filter((text) => NUMBER.test(text)).map(numberOf);
    this.mayBeCompact = settings.timeNumbers !== "epoch" && !numbers.some((n) => n > 0 && n < LEAST_COMPACT);
    this.mayBeExcel = numbers.length > 0 && numbers.every((n) => n >= LIKELY_EXCEL.least && n < LIKELY_EXCEL.most);
  }

  /** Epoch milliseconds; NaN when `text` is no time. Throws when it could be two. */
  read(text: string, line: number): number {
    const compact = COMPACT.exec(text);
    if (compact && (this.mayBeCompact || !NUMBER.test(text))) {
      const [, year, month, day, hour, minute, second] = compact;
      return timeOf(year, month, day, { hour, minute, seconds: second && `:${second}` });
    }
    if (NUMBER.test(text)) return this.readNumber(text, line);
    const iso = parseTime(text);
    if (!Number.isNaN(iso)) return iso;
    const spaced = text.replace(/\s+/g, " ");
    const numeric = NUMERIC.exec(spaced);
    return numeric ? this.readNumericDate(numeric, line) : readNamedDate(spaced);
  }

  private readNumber(text: string, line: number): number {
    const { timeNumbers } = this.settings;
    if (timeNumbers === "excel") {
      // Excel keeps too few digits for milliseconds to be right.
      const ms = EXCEL_DAY_ZERO_MS + Math.round((numberOf(text) * DAY_MS) / 1000) * 1000;
      return new Date(ms).getTime();
    }
    if (timeNumbers === "epoch" || !this.mayBeExcel) return parseTime(numberOf(text));
    throw new InputError(
      `line ${line}: the time "${text}" could be an Excel day number or epoch seconds. ` +
        `Give --time-numbers excel or --time-numbers epoch.`,
    );
  }

  private readNumericDate(parts: RegExpExecArray, line: number): number {
    if (parts[1].length === 4) return inOrder(parts, "ymd");
    const orders = this.orders.filter((order) => !Number.isNaN(inOrder(parts, order)));
    const times = new Set(orders.map((order) => inOrder(parts, order)));
    if (times.size <= 1) return [...times][0] ?? NaN;
    throw new InputError(
      `line ${line}: the order of day and month in "${parts[0]}" is not clear. ` +
        `Give ${orders.map((order) => `--date-order ${order}`).join(" or ")}.`,
    );
  }
}

function numberOf(text: string): number {
  return Number(text.replace(",", "."));
}

function inOrder(parts: RegExpExecArray, order: DateOrder): number {
  const fields = [parts[1], parts[3], parts[4]];
  const field = (letter: string): string => fields[order.indexOf(letter)];
  return timeOf(field("y"), field("m"), field("d"), parts.groups ?? {});
}

function readNamedDate(text: string): number {
  for (const pattern of NAMED) {
    const fields = pattern.exec(text)?.groups;
    if (fields === undefined) continue;
    const month = Number(fields.month) || MONTHS.findIndex((name) => name.startsWith(fields.month.toLowerCase())) + 1;
    return timeOf(fields.year, String(month), fields.day, fields);
  }
  return NaN;
}

function timeOf(year: string, month: string, day: string, clock: Clock): number {
  // Two-digit years turn over where POSIX has them: 69 is 1969 and 68 is 2068.
  const fullYear = year.length === 2 ? (Number(year) < 69 ? "20" : "19") + year : year;
  let hour = Number(clock.hour ?? 0);
  if (clock.half !== undefined) {
    if (hour > 12) return NaN;
    hour = (hour % 12) + (clock.half.toLowerCase() === "pm" ? 12 : 0);
  }
  const pad = (value: string | number): string => String(value).padStart(2, "0");
  const time = `${pad(hour)}:${clock.minute ?? "00"}${clock.seconds ?? ""}${clock.offset ?? ""}`;
  return parseTime(`${fullYear}-${pad(month)}-${pad(day)}T${time}`);
}
