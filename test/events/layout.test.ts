// The oracle is JSON.parse: a message given as text never takes the fast path.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Layouts } from "../../src/events/layout/reader.js";
import { parseTime } from "../../src/events/time.js";
import { decode } from "../support/events.js";

const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{0,${most}}$`));
/** Every spelling of a number, and many that are none. */
const number = fc.oneof(
  fc.double({ noNaN: true }).map(String),
  fc.double({ min: -1e6, max: 1e6, noNaN: true }).chain((x) => fc.nat(12).map((places) => x.toFixed(places))),
  fc
    .tuple(fc.constantFrom("", "", "-", "+"), digits(18), fc.constantFrom("", ".", "."), digits(18))
    .chain((parts) =>
      fc.constantFrom("", "", "e5", "E-7", "e+2", "e", "e-", "e999").map((end) => parts.join("") + end),
    ),
);
const text = fc.oneof(
  fc.string({ unit: "binary", maxLength: 4 }).map((raw) => JSON.stringify(raw)),
  fc.constantFrom('"a"', '"b"', '""', '" 41"', '"NA"', '"é"', '"\\u00e9"', '"\t"', '"2026-03-04T10:15:00Z"', '"x'),
);
const other = fc.constantFrom(
  "true",
  "false",
  "null",
  "nul",
  "NaN",
  "-Infinity",
  "[1]",
  '{"x":1}',
  "",
  " 1",
  "1 ",
  "1}",
);
const value = fc.oneof({ arbitrary: number, weight: 3 }, text, other);

/** Each `?` is a value. */
const TEMPLATES = [
  '{"id":?,"model":?,"version":?,"time":?,"features":{"a":?,"b":?},"score":?,"prediction":?,"attributes":{"sex":?}}',
  '{"score": ?, "label": ?, "extra": ?, "features": {"größe": ?, "2024": ?, "__proto__": ?, "q\\"\\u0041": ?}}\n',
  '{"features":{"a":?,"a":?},"score":?}',
  '{"features":{"a":?},"score":?,"features":{"b":?}}',
  '{"features":{"a":?,"deep":{"b":?}},"score":[?,?]}',
  '{"features":{},"prediction":?,"attributes":?,"uri":?}',
  '\ufeff{"features":{"a":?},"score":?}',
];
const filled = (template, valueAt) => {
  let place = 0;
  return template.replaceAll("?", () => valueAt(place++));
};
const usual = (template) => filled(template.replace('"attributes":?', '"attributes":null'), () => "1");

test("whatever the values and layouts, bytes give what their text gives", () => {
  const message = fc
    .tuple(
      fc.constantFrom(...TEMPLATES.slice(0, 2), ...TEMPLATES),
      fc.dictionary(fc.nat(8).map(String), value, { maxKeys: 2 }),
    )
    .map(([template, changes]) => filled(template, (place) => changes[place] ?? "1"));
  fc.assert(
    fc.property(fc.array(message, { minLength: 40, maxLength: 40 }), (some) => {
      const texts = [...TEMPLATES.map(usual), ...some];
      expect(decode(texts.map((line) => Buffer.from(line)))).toEqual(decode(texts));
    }),
    { seed: 8, numRuns: 150 },
  );
});

test("a number that the fast path reads is, to the last bit, the one that JSON.parse reads", () => {
  const layouts = new Layouts();
  layouts.learn(Buffer.from('{"features":{},"score":1}'));
  let read = 0;
  fc.assert(
    fc.property(number, (spelling) => {
      const reader = layouts.readerOf(Buffer.from(`{"features":{},"score":${spelling}}`));
      if (reader === undefined) return;
      read++;
      expect(reader.head().score).toBe(JSON.parse(spelling));
    }),
    { seed: 8, numRuns: 6000 },
  );
  expect(read).toBeGreaterThan(3000);
});

test("damaged bytes give what they give with no layout to go by", () => {
  const sound = Buffer.from(
    filled(TEMPLATES[0], (place) => (place % 2 ? '"é1"' : "12.5")).replace('"time":"é1"', '"time":5'),
  );
  fc.assert(
    fc.property(fc.nat(sound.length - 1), fc.nat(255), fc.boolean(), (at, byte, cut) => {
      const damaged = cut ? sound.subarray(0, at) : Buffer.from(sound).fill(byte, at, at + 1);
      const [after, alone] = [decode([...Array(16).fill(sound), damaged]), decode([damaged])];
      expect(after.rejections.map(({ detail }) => detail)).toEqual(alone.rejections.map(({ detail }) => detail));
    }),
    { seed: 8, numRuns: 400 },
  );
});

test("a time in the usual spelling is what it is with a space for its T, which takes the long way", () => {
  const part = (most) => fc.nat(most).map((value) => String(value).padStart(2, "0"));
  const ending = fc.constantFrom("Z", ".123Z", ".999999+00:00", ".0009Z");
  fc.assert(
    fc.property(part(13), part(32), part(24), part(60), ending, (month, day, hour, second, end) => {
      const time = `2026-${month}-${day}T${hour}:07:${second}${end}`;
      expect(parseTime(time)).toBe(parseTime(time.replace("T", " ")));
    }),
    { seed: 8, numRuns: 3000, examples: [["02", "30", "00", "00", "Z"]] },
  );
});
