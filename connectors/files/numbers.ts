// Numbers as spreadsheets write them: with either decimal mark, and with marks between the thousands.
import { InputError } from "../../src/errors.js";

export type DecimalMark = "point" | "comma";

const EXPONENT = String.raw`(?:[eE][+-]?\d+)?`;
const numberPattern = (mark: string, thousands: string): RegExp =>
  new RegExp(
    String.raw`^[+-]?(?:(?:0|[1-9]\d*|[1-9]\d{0,2}(?:[${thousands} '’]\d{3})+)(?:[${mark}]\d+)?|[${mark}]\d+)${EXPONENT}$`,
  );
const PATTERNS = { point: numberPattern(".", ","), comma: numberPattern(",", ".") };
const NO_NUMBER = /^(?:|n\/?a|nan|null|none|nil|\\N|[?.–—-]|#(?:N\/A|DIV\/0!|VALUE!|REF!|NUM!|NULL!|NAME\?))$/i;
/** 192.168.100.200 is no sign of points between thousands. */
const IP_ADDRESS = /^\d+(?:\.\d+){3}$/;
const ACCOUNTING_NEGATIVE = /^\((\d[^()]*)\)$|^(\d[^-]*)-$/;
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));

/** Spellings of a missing number. Among categories "None" or "?" may be a real answer, so they count only here. */
export function meansNoNumber(text: string): boolean {
  return NO_NUMBER.test(text.trim());
}

export function isNumberLike(text: string): boolean {
  const plain = plainDigits(text);
  return PATTERNS.point.test(plain) || PATTERNS.comma.test(plain);
}

export function mostlyNumbers(cells: readonly string[]): boolean {
  let balance = 0;
  for (const cell of cells) {
    if (isNumberLike(cell)) balance++;
    else if (!meansNoNumber(cell)) balance--;
  }
  return balance > 0;
}

/** Full-width digits and no-break spaces become ASCII, and the negatives (5), 5- and −5 become -5. */
function plainDigits(text: string): string {
  const ascii = /[^ -~]/.test(text)
    ? text.replace(/[\uff0b-\uff19\u00a0\u2009\u202f]/g, (wide) => wide.normalize("NFKC")).replace("\u2212", "-")
    : text;
  return ascii.trim().replace(ACCOUNTING_NEGATIVE, "-$1$2");
}

function valueOf(text: string, mark: DecimalMark): number {
  if (!PATTERNS[mark].test(text)) return NaN;
  return Number(mark === "point" ? text.replace(/[, '’]/g, "") : text.replace(/[. '’]/g, "").replace(",", "."));
}

/** Reads the numbers of one file. The first that only one decimal mark explains settles the mark for all. */
export class NumberReader {
  private mark: DecimalMark | undefined;
  private markCode = -1;
  private evidence = "";

  /** `presumed` decides 1.234 in formats where a point is the rule, until the file shows otherwise. */
  constructor(
    private readonly declared: DecimalMark | undefined,
    private readonly presumed: "point" | undefined,
  ) {
    if (declared !== undefined) this.settle(declared);
  }

  /** The common case without a regular expression: plain digits, and the mark once it is settled. Otherwise NaN. */
  quick(text: string): number {
    const start = text.charCodeAt(0) === 0x2d ? 1 : 0;
    let mantissa = 0;
    let markAt = -1;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= 0x30 && code <= 0x39) mantissa = mantissa * 10 + (code - 0x30);
      else if (code === this.markCode && markAt < 0) markAt = at;
      else return NaN;
    }
    const whole = (markAt < 0 ? text.length : markAt) - start;
    const decimals = markAt < 0 ? 0 : text.length - markAt - 1;
    // A leading zero marks a code.
    if (whole === 0 || (whole > 1 && text.charCodeAt(start) === 0x30)) return NaN;
    if (whole + decimals > EXACT_DIGITS) return markAt >= 0 && this.mark === "point" ? Number(text) : NaN;
    // Both operands are exact, so the quotient is the correctly rounded value.
    return (start === 1 ? -mantissa : mantissa) / POWERS_OF_TEN[decimals];
  }

  /** Takes note of a cell that shows which mark the file uses. */
  learn(raw: string, line: number): void {
    if (this.declared !== undefined || !Number.isNaN(this.quick(raw))) return;
    const text = plainDigits(raw);
    const fitsPoint = PATTERNS.point.test(text);
    if (fitsPoint === PATTERNS.comma.test(text) || (this.presumed && IP_ADDRESS.test(text))) return;
    const mark = fitsPoint ? "point" : "comma";
    if (this.mark === undefined) {
      this.settle(mark);
      this.evidence = `"${text}" on line ${line}`;
    } else if (this.mark !== mark) {
      throw new InputError(
        `line ${line}: "${text}" has a decimal ${mark}, but ${this.evidence} has a decimal ${this.mark}. ` +
          `Say which marks numbers with --decimal point or --decimal comma.`,
      );
    }
  }

  /** Any spelling of a number; NaN for other text, and for bare digits, which may be a code. */
  read(raw: string, line: number): number {
    const text = plainDigits(raw);
    if (/^[+-]?\d+$/.test(text)) return this.quick(text);
    this.learn(text, line);
    if (this.mark !== undefined) return valueOf(text, this.mark);
    const [byPoint, byComma] = [valueOf(text, "point"), valueOf(text, "comma")];
    if (Object.is(byPoint, byComma)) return byPoint;
    if (this.presumed === "point" && text.includes(".")) {
      this.settle("point");
      this.evidence = `"${text}" on line ${line}`;
      return byPoint;
    }
    throw new InputError(
      `line ${line}: "${text}" could be ${byPoint} or ${byComma}. ` +
        `Give --decimal point for the first or --decimal comma for the second.`,
    );
  }

  /** As {@link read}, for a cell among text: "1,2" there is as likely a list, so it proves and contradicts nothing. */
  readAmongText(raw: string): number {
    return this.mark === "comma" && raw.includes(",") ? valueOf(plainDigits(raw), "comma") : NaN;
  }

  private settle(mark: DecimalMark): void {
    this.mark = mark;
    this.markCode = (mark === "point" ? "." : ",").charCodeAt(0);
  }
}
