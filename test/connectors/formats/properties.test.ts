// Every decoder gives events or a reason, whatever the bytes.
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { decoderOf } from "../../../connectors/formats/confluent/avro.js";
import { UNFORESEEN } from "../../../connectors/formats/message-reader.js";
import { recognise } from "../../../connectors/formats/recognise.js";
import { orRefusal, shortestFloat } from "../../../connectors/formats/values.js";
import { parseMessage, withLongIntegers } from "../../../src/events/parse-json.js";
import { call, FIXTURES, intake, standInRegistry, unpacked } from "./support.js";

const RUNS = { seed: Number(process.env.FORMATS_SEED ?? 11), numRuns: Number(process.env.FORMATS_RUNS ?? 100) };
const KEYS = `__proto__ constructor prototype toString instances inputs outputs predictions name shape datatype data
  parameters binary_data_size dataframe_split columns features score label id time rows specversion type captureData`.split(
  /\s+/,
);

const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, 0, 1, -1, 2, 0.5, 1e300, "", "FP32", "BYTES", "NaN", '1,"2\n3', "[1]", "\ud800"),
    fc.array(tie("json"), { maxLength: 3 }),
    fc.array(fc.tuple(fc.constantFrom(...KEYS), tie("json")), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

/** Overwrites a few bytes from `start` on, and may cut the end off. */
function damageBytes(value, edits, start) {
  let bytes = Buffer.from(value);
  for (const [at, byte, cut] of edits) {
    const place = start + (at % Math.max(1, bytes.length - start));
    if (cut === 0) bytes = bytes.subarray(0, place);
    else bytes[place] = byte;
  }
  return bytes;
}

/** Puts `other` in place of one member, so that the message stays JSON and gets further in. */
function damageJson(value, at, other) {
  const root = orNull(() => JSON.parse(value.toString()));
  const members = (node) =>
    typeof node === "object" && node ? Object.keys(node).flatMap((key) => [[node, key], ...members(node[key])]) : [];
  const all = members(root);
  if (all.length === 0) return value;
  const [node, key] = all[at % all.length];
  node[key] = other;
  return Buffer.from(JSON.stringify(root));
}

function orNull(read) {
  try {
    return read();
  } catch {
    return null;
  }
}

const damage = (start) =>
  fc.oneof(
    fc
      .array(fc.tuple(fc.nat(2000), fc.nat(255), fc.nat(7)), { minLength: 1, maxLength: 3 })
      .map((edits) => (value) => damageBytes(value, edits, start)),
    fc.tuple(fc.nat(2000), json).map(
      ([at, other]) =>
        (value) =>
          damageJson(value, at, other),
    ),
  );
const damaged = (groups, start = 0) =>
  fc
    .tuple(fc.constantFrom(...groups), fc.nat(), damage(start))
    .map(([group, at, spoil]) =>
      group.map((message, index) =>
        index === at % group.length ? { ...message, value: spoil(message.value) } : message,
      ),
    );
const kserve = (mode) => Object.values(FIXTURES.kserve).map((modes) => modes[mode].map(unpacked));
const confluent = (framing) =>
  Object.entries(FIXTURES.confluent.messages).flatMap(([name, message]) =>
    name.endsWith(framing) ? [[unpacked(message)]] : [],
  );
const lines = (texts) => texts.map((text) => [{ value: Buffer.from(text) }]);
const anyJson = json.map((value) => JSON.stringify(value));

test.each([
  ["KServe, binary", damaged(kserve("kafkaBinary"))],
  ["KServe, structured", damaged(kserve("httpStructured"))],
  ["any two bodies", fc.tuple(anyJson, anyJson).map(([request, response]) => call(request, response))],
  ["Seldon", damaged(Object.values(FIXTURES.seldon).map((halves) => halves.map(unpacked)))],
  ["SageMaker", damaged(lines(Object.values(FIXTURES.sagemaker)))],
  ["Confluent", fc.oneof(damaged(confluent("prefix"), 5), damaged(confluent("header")))],
  [
    "mapped JSON",
    fc.oneof(
      anyJson.map((value) => [{ value }]),
      damaged(lines(FIXTURES.python)),
    ),
  ],
])("%s: every message is accounted for, and no prototype is touched", async (name, groups) => {
  const { url } = await standInRegistry();
  const fields =
    name === "mapped JSON" ? [{ rows: "rows" }, { features: "__proto__", score: "constructor" }, {}] : undefined;
  const { send, engine, store, clock } = intake({
    input: { registry: { url }, fields },
    retention: { pairWait: "1s" },
  });
  const framed = [...confluent("prefix"), ...confluent("header")].flat();
  if (name === "Confluent") await vi.waitFor(() => send(framed), { timeout: 60_000 });
  const before = Object.getOwnPropertyNames(Object.prototype);
  const reasons = new Set();
  const property = fc.asyncProperty(groups, async (messages) => {
    const { read } = engine.progress.counts();
    for (const [side, message] of messages.entries()) {
      const topic = name === "Seldon" ? `s.n.model.m.${side === 0 ? "inputs" : "outputs"}` : "logs";
      recognise({ ...message, topic });
      const { rejections } = await vi.waitFor(() => send([message], topic), { timeout: 5000, interval: 5 });
      for (const { detail } of rejections) reasons.add(detail);
    }
    clock.nowMs += 1000;
    engine.advance();
    expect(store.pairs.waiting).toBe(0);
    expect(reasons).not.toContain(UNFORESEEN.detail);
    // Only an empty list of rows holds nothing to count.
    if (!messages.some(({ value }) => value.includes('"rows":[]')))
      expect(engine.progress.counts().read).toBeGreaterThan(read);
  });
  await fc.assert(property, RUNS);
  expect(Object.getOwnPropertyNames(Object.prototype)).toEqual(before);
  expect(engine.progress.accepted).toBeGreaterThan(0);
  expect(reasons.size).toBeGreaterThan(1);
});

test("Avro that claims endless items, or nests without end, is refused", () => {
  const endless = Buffer.from([254, 255, 255, 255, 255, 15]);
  const loop = { type: "record", name: "A", fields: [{ name: "a", type: "A" }] };
  const reasons = [{ type: "array", items: "null" }, { type: "map", values: "double" }, loop].map(
    (schema) => orRefusal(() => decoderOf(JSON.stringify(schema), [])(endless)).reason,
  );
  expect(reasons).toEqual(["limit", "malformed", "limit"]);
});

test("a decimal of up to six digits comes back from a float as it was, and no float changes", () => {
  const property = fc.property(
    fc.integer({ min: -999_999, max: 999_999 }),
    fc.nat(30),
    fc.float(),
    (digits, places, float) => {
      const decimal = Number(`${digits}e-${places}`);
      expect(shortestFloat(Math.fround(decimal))).toBe(decimal);
      expect(Math.fround(shortestFloat(float))).toBe(float);
    },
  );
  fc.assert(property, RUNS);
});

test("a whole number keeps its digits wherever it stands, and what is around it is untouched", () => {
  const property = fc.property(
    fc.bigInt(),
    fc.string(),
    fc.double({ min: -1e15, max: 1e15 }),
    (whole, text, double) => {
      const around = JSON.stringify([`${text}: 12345678901234567890,`, double]);
      const source = `{"around": ${around}, "id": ${whole}, "list": [${whole}]}`;
      const exact = withLongIntegers(parseMessage(source), source);
      expect([parseMessage(source).id, exact.list[0]].map(String)).toEqual([`${whole}`, `${whole}`]);
      expect(exact.around).toEqual(JSON.parse(around));
    },
  );
  fc.assert(property, RUNS);
});
