const ISO_TIME =
  /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,12}))?)?\s?(?:Z|UTC|GMT|([+-])(\d\d)(?::?(\d\d)(?::?(\d\d))?)?(?: UTC)?)?)?$/i;
/** The usual spellings, whose fields stand at fixed places and need no further check. */
const USUAL_TIME =
  /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8]|(?<!02-)(?:29|30))T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3,6})?(?:Z|\+00:00)$/;
const BASIC_TIME = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)/i;
const ZERO = "0".charCodeAt(0);
const EPOCH = /^\d+(?:\.\d+)?$/;

/**
 * Epoch milliseconds from an ISO 8601 text or an epoch number; NaN when it is neither.
 * A time without an offset is UTC, whatever the host's zone.
 */
export function parseTime(value: string | number): number {
  if (typeof value === "number") return epochMs(value);
  if (USUAL_TIME.test(value)) return usualTime(value);
  const parts = ISO_TIME.exec(value) ?? ISO_TIME.exec(value.trim().replace(BASIC_TIME, "$1-$2-$3T$4:$5:$6"));
  if (parts === null) return EPOCH.test(value) ? epochMs(Number(value)) : NaN;
  const field = (index: number): number => (parts[index] === undefined ? 0 : Number(parts[index]));
  const [year, month, day, hour, minute, second] = [field(1), field(2), field(3), field(4), field(5), field(6)];
  if (year < 100 || month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 60) return NaN;
  if (field(9) > 23 || field(10) > 59 || field(11) > 59) return NaN;
  if (day > 28 && Date.UTC(year, month - 1, day) >= Date.UTC(year, month, 1)) return NaN;
  const milliseconds = parts[7] === undefined ? 0 : Number(parts[7].padEnd(3, "0").slice(0, 3));
  const offsetSeconds = (parts[8] === "-" ? -1 : 1) * (field(9) * 3600 + field(10) * 60 + field(11));
  return Date.UTC(year, month - 1, day, hour, minute, second - offsetSeconds, milliseconds);
}

function usualTime(text: string): number {
  const digit = (at: number): number => text.charCodeAt(at) - ZERO;
  const pair = (at: number): number => 10 * digit(at) + digit(at + 1);
  const midnight = Date.UTC(100 * pair(0) + pair(2), pair(5) - 1, pair(8));
  const milliseconds = text[19] === "." ? 10 * pair(20) + digit(22) : 0;
  return midnight + 1000 * (3600 * pair(11) + 60 * pair(14) + pair(17)) + milliseconds;
}

/** The size tells the unit: between 1973 and 5138 the four units do not overlap. */
function epochMs(value: number): number {
  if (!(value >= 0 && value < 1e20)) return NaN;
  if (value < 1e11) return Math.round(value * 1000);
  return Math.floor(value < 1e14 ? value : value < 1e17 ? value / 1e3 : value / 1e6);
}

export function isoTime(ms: number): string | null {
  return Number.isFinite(ms) ? new Date(ms).toISOString() : null;
}
