// The oracle is JSON.parse of the whole body.
import fc from "fast-check";
import { expect, test } from "vitest";
import { splitBody } from "../../../connectors/http/split-body.js";

const split = (text, most = 100) => splitBody(Buffer.from(text), most).map(String);

test("an array or JSON lines, however indented, gives back its objects", () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })), { minLength: 1 });
  const property = fc.property(objects, fc.constantFrom(0, 2), (values, indent) => {
    const expected = JSON.parse(JSON.stringify(values));
    const parsed = (text) => split(text).map((part) => JSON.parse(part));
    expect(parsed(JSON.stringify(values, null, indent))).toEqual(expected);
    expect(parsed(`\uFEFF${values.map((value) => JSON.stringify(value)).join("\r\n")}\n`)).toEqual(expected);
    expect(parsed(JSON.stringify(values[0], null, indent))).toEqual([expected[0]]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("an array that is cut short is not taken for the events it began with", () => {
  expect(split('[{"a": 1}, {"a": ')).toEqual(['[{"a": 1}, {"a":']);
});

test("it stops just past the limit", () => {
  expect([split("1\n".repeat(50), 3).length, split(`[${"1,".repeat(50)}1]`, 3).length]).toEqual([4, 4]);
});
