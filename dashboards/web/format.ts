// Figures and times as people read them. Times are in the browser's zone.
export type Format = (value: number) => string;
type Maybe = number | null | undefined;

export const ABSENT = "–";

const whole = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const significant = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const precise = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

export function shown(value: Maybe, format: Format = number): string {
  return typeof value === "number" ? format(value).replace(/^-/, "−") : ABSENT;
}

export function number(value: number): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(2);
  return (size >= 1000 ? whole : significant).format(value + 0);
}

export const count: Format = (value) => whole.format(value);
export const fixed: Format = (value) => value.toFixed(2);
export const percent: Format = (value) => `${(100 * value).toFixed(1)}%`;
export const wholePercent: Format = (value) => `${Number((100 * value).toPrecision(3))}%`;
export const points: Format = (value) => `${(100 * value).toFixed(1)} pts`;

export function signed(format: Format): Format {
  return (value) => {
    const text = format(Math.abs(value));
    return text === format(0) ? text : `${value > 0 ? "+" : "−"}${text}`;
  };
}

/** The shortest form that still tells the values apart. */
export function distinctly(values: readonly number[]): Format {
  const different = new Set(values).size;
  const short: Format = (value) =>
    Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? compact.format(value) : number(value);
  return [short, number].find((format) => new Set(values.map(format)).size === different) ?? ((v) => precise.format(v));
}

/** A counterfactual lies at the boundary, so a number keeps every digit that a model of 32-bit floats can tell. */
export function cellText(cell: string | number | null | undefined): string {
  if (typeof cell !== "number") return cell ?? "missing";
  const shortened = [6, 7, 8, 9].map((digits) => Number(cell.toPrecision(digits)));
  const same = shortened.find((value) => Math.fround(value) === Math.fround(cell));
  return precise.format(Number.isInteger(cell) ? cell : (same ?? cell));
}

export function plural(amount: number, noun: string): string {
  return `${count(amount)} ${noun}${amount === 1 ? "" : "s"}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function listed(names: readonly string[], most = 3): string {
  const parts = names.length > most ? [...names.slice(0, most), `${count(names.length - most)} more`] : names;
  return new Intl.ListFormat("en-GB").format(parts);
}

const DAY = { day: "numeric", month: "short" } as const;
const MINUTE = { hour: "2-digit", minute: "2-digit" } as const;
const clocks = {
  day: new Intl.DateTimeFormat("en-GB", DAY),
  date: new Intl.DateTimeFormat("en-GB", { ...DAY, year: "numeric" }),
  minute: new Intl.DateTimeFormat("en-GB", MINUTE),
  second: new Intl.DateTimeFormat("en-GB", { ...MINUTE, second: "2-digit" }),
};

export function clock(ms: number, part: keyof typeof clocks): string {
  return clocks[part].format(ms);
}

function timeOfDay(ms: number): string {
  return clock(ms, ms % 60_000 === 0 ? "minute" : "second");
}

export function moment(time: string | number | null): string {
  if (time === null) return ABSENT;
  const date = new Date(time);
  const thisYear = date.getFullYear() === new Date().getFullYear();
  return `${clock(+date, thisYear ? "day" : "date")}, ${timeOfDay(+date)}`;
}

export function span(from: string | number, to: string | number): string {
  const [start, end] = [+new Date(from), +new Date(to)];
  if (moment(start) === moment(end)) return moment(start);
  return `${moment(start)} to ${clock(start, "date") === clock(end, "date") ? timeOfDay(end) : moment(end)}`;
}

export function duration(ms: number): string {
  const units = [
    ["days", 86_400_000],
    ["h", 3_600_000],
    ["min", 60_000],
  ] as const;
  const [unit, size] = units.find(([, length]) => ms >= 2 * length) ?? ["s", 1000];
  return `${count(Math.max(0, ms) / size)} ${unit}`;
}

export function ago(time: string | number): string {
  const elapsed = Date.now() - +new Date(time);
  return elapsed < 10_000 ? "just now" : `${duration(elapsed)} ago`;
}

export function versionName(version: string): string {
  return version === "" ? "no version" : /^\d/.test(version) ? `v${version}` : version;
}
