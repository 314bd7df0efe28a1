// Reads JSON scalars straight from bytes. At anything unusual it gives up, and JSON.parse has the say.
import type { Scalar } from "../validate.js";

export const GAVE_UP = -1;

const [QUOTE, BACKSLASH, MINUS, PLUS, POINT, ZERO, LETTER_E] = [...'"\\-+.0e'].map((text) => text.charCodeAt(0));
/** Python writes NaN bare, and it is read as the text, which is a missing value. */
const WORDS = [true, false, null, "NaN"].map((value) => ({ value, bytes: Buffer.from(String(value)) }));
/** Up to here the digits and the power of ten are both exact, so their quotient is rounded as the text would be. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const KNOWN_TEXTS = 1024;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= ZERO + 9;

const WORD = Float64Array.BYTES_PER_ELEMENT;

/**
 * Bytes that are expected to stand as they are. Keys are most of a message, so they are compared eight at a time, as
 * doubles. JSON has no zero byte, so equal doubles are equal bytes; a NaN only makes the reader give up.
 */
export class Literal {
  private readonly length: number;
  /** The last may overlap the one before it. */
  private readonly words: Float64Array;

  constructor(private readonly bytes: Uint8Array) {
    const { length } = bytes;
    const view = new DataView(bytes.buffer, bytes.byteOffset, length);
    this.length = length;
    this.words = Float64Array.from({ length: length < WORD ? 0 : Math.ceil(length / WORD) }, (_, word) =>
      view.getFloat64(Math.min(WORD * word, length - WORD), true),
    );
  }

  /** The offset after it, if it stands at `at` in a message of `end` bytes that starts at `origin` in the view. */
  skip(view: DataView, origin: number, at: number, end: number): number {
    const { bytes, words, length } = this;
    if (at + length > end) return GAVE_UP;
    const start = origin + at;
    const last = words.length - 1;
    for (let word = 0; word < last; word++)
      if (view.getFloat64(start + WORD * word, true) !== words[word]) return GAVE_UP;
    if (last >= 0) return view.getFloat64(start + length - WORD, true) === words[last] ? at + length : GAVE_UP;
    for (let i = 0; i < length; i++) if (view.getUint8(start + i) !== bytes[i]) return GAVE_UP;
    return at + length;
  }
}

/** The values of one message. Numbers have an array of their own, so that none is boxed. */
export class ScalarScanner {
  /** NaN where the value is no number. */
  readonly numbers: Float64Array;
  readonly others: (string | boolean | null)[];
  /** By hash. A category is made into a string once. */
  private readonly knownTexts = new Array<string>(KNOWN_TEXTS).fill("");

  constructor(places: number) {
    this.numbers = new Float64Array(places);
    this.others = new Array<null>(places).fill(null);
  }

  valueAt(place: number | undefined): Scalar {
    if (place === undefined) return null;
    return Number.isNaN(this.numbers[place]) ? this.others[place] : this.numbers[place];
  }

  /** Reads the value at `at` into `place`, and returns the offset after it. */
  scan(bytes: Buffer, at: number, place: number): number {
    if (at >= bytes.length) return GAVE_UP;
    const first = bytes[at];
    if (isDigit(first) || first === MINUS) return this.scanNumber(bytes, at, place);
    this.numbers[place] = NaN;
    if (first === QUOTE) return this.scanText(bytes, at + 1, place);
    const word = WORDS.find((known) => known.bytes[0] === first);
    if (word === undefined) return GAVE_UP;
    this.others[place] = word.value;
    return word.bytes.every((byte, i) => bytes[at + i] === byte) ? at + word.bytes.length : GAVE_UP;
  }

  private scanNumber(bytes: Buffer, start: number, place: number): number {
    const { length } = bytes;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let mantissa = 0;
    for (; at < length && isDigit(bytes[at]); at++) mantissa = 10 * mantissa + (bytes[at] - ZERO);
    const whole = at - first;
    if (whole === 0 || (whole > 1 && bytes[first] === ZERO)) return GAVE_UP;
    let decimals = 0;
    if (at < length && bytes[at] === POINT) {
      for (at++; at < length && isDigit(bytes[at]); at++, decimals++) mantissa = 10 * mantissa + (bytes[at] - ZERO);
      if (decimals === 0) return GAVE_UP;
    }
    const hasExponent = at < length && (bytes[at] | 0x20) === LETTER_E;
    if (hasExponent) {
      at += bytes[at + 1] === MINUS || bytes[at + 1] === PLUS ? 2 : 1;
      if (!isDigit(bytes[at])) return GAVE_UP;
      while (at < length && isDigit(bytes[at])) at++;
    }
    const isExact = !hasExponent && whole + decimals <= EXACT_DIGITS;
    const size = isExact ? mantissa / POWERS_OF_TEN[decimals] : Number(bytes.toString("latin1", first, at));
    this.numbers[place] = first === start ? size : -size;
    // A long integer is kept digit for digit, by the other path.
    return size > Number.MAX_SAFE_INTEGER ? GAVE_UP : at;
  }

  private scanText(bytes: Buffer, start: number, place: number): number {
    const { length } = bytes;
    let at = start;
    let hash = 0;
    let bits = 0;
    for (; at < length && bytes[at] !== QUOTE; at++) {
      const byte = bytes[at];
      if (byte === BACKSLASH || byte < 0x20) return GAVE_UP;
      hash = (Math.imul(hash, 31) + byte) | 0;
      bits |= byte;
    }
    if (at === length) return GAVE_UP;
    if (bits >= 0x80) {
      const text = (this.others[place] = bytes.toString("utf8", start, at));
      return text.includes("\ufffd") ? GAVE_UP : at + 1;
    }
    const slot = hash & (KNOWN_TEXTS - 1);
    if (!spells(bytes, start, at, this.knownTexts[slot])) this.knownTexts[slot] = bytes.toString("latin1", start, at);
    this.others[place] = this.knownTexts[slot];
    return at + 1;
  }
}

function spells(bytes: Buffer, start: number, end: number, text: string): boolean {
  if (text.length !== end - start) return false;
  for (let i = text.length - 1; i >= 0; i--) if (text.charCodeAt(i) !== bytes[start + i]) return false;
  return true;
}
