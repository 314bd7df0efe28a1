import { expect, test, vi } from "vitest";
import { decoderOf } from "../../../connectors/formats/confluent/protobuf.js";
import { recognise } from "../../../connectors/formats/recognise.js";
import { NotYet } from "../../../src/pipeline/source.js";
import { FIXTURES, intake, LONG_ID, standInRegistry, TIME_MS, unpacked } from "./support.js";

const message = (name) => unpacked(FIXTURES.confluent.messages[name]);
/** A busy machine can make even a healthy registry too slow for the first try. */
const eventually = (send, messages) => vi.waitFor(() => send(messages), { timeout: 60_000 });

const COMMON = {
  "applicant.age": 0,
  "applicant.income": 0.1,
  job: "CLERK",
  region: "nörth",
  "history.0": -1,
  "history.1": 2 ** 40,
  "ratios.rent": 0.25,
};

test.each(["prefix", "header"])(
  "Avro, Protobuf and JSON with the id in a %s need nothing but the registry",
  async (framing) => {
    const { url, state } = await standInRegistry(`Basic ${btoa("key:s3cret")}`);
    const { send } = intake({ input: { registry: { url, username: "key", password: "s3cret" } } });
    const messages = ["avro", "protobuf", "json", "outcome"].map((name) => message(`${name} ${framing}`));
    expect(new Set(messages.map(recognise))).toEqual(new Set(["confluent"]));
    const results = [];
    for (const one of messages) results.push(await eventually(send, [one]));
    expect(results.flatMap(({ rejections }) => rejections)).toEqual([]);
    const [avro, protobuf, json] = results.flatMap(({ rows }) => rows);
    for (const row of [avro, protobuf]) expect(row).toMatchObject({ id: LONG_ID, timeMs: TIME_MS, score: 0 });
    expect(avro.features).toEqual({
      ...COMMON,
      "applicant.debt": null,
      amount: -12.5,
      opened: "2026-03-04",
      owner: "true",
    });
    expect(protobuf.features).toEqual({
      ...COMMON,
      "extra.owner": "true",
      "extra.deep.list.0": 2,
      "extra.deep.list.1": null,
    });
    expect(json).toMatchObject({ id: LONG_ID, features: { age: 41 }, score: 0.8 });
    expect(results[3].labels).toMatchObject([{ id: LONG_ID, label: "false" }]);
    state.fault = 503;
    expect((await send(messages)).rows).toHaveLength(3);
  },
);

test.each([503, 401, 404, "silence"])("a registry that answers %s rejects nothing", async (fault) => {
  const { url, state } = await standInRegistry("Bearer s3cret");
  const { send, engine, logger } = intake({ input: { registry: { url, token: "s3cret" } } });
  state.fault = fault;
  await expect(send([message("avro prefix")])).rejects.toThrow(NotYet);
  expect(engine.progress.counts().read).toBe(0);
  if (fault === "silence") return;
  await vi.waitUntil(() => logger.warnings().length > 0, { timeout: 60_000 });
  expect(logger.warnings()).toMatchObject([{ error: expect.stringContaining(`HTTP ${fault}`) }]);
  expect(JSON.stringify(logger.lines)).not.toContain("s3cret");
  state.fault = null;
  expect((await eventually(send, [message("avro prefix")])).rows).toHaveLength(1);
});

test("an unknown id or GUID is asked about once and rejected, as are bytes that do not fit their schema", async () => {
  const { url, state } = await standInRegistry();
  const { send } = intake({ input: { registry: { url } } });
  const { value } = message("avro prefix");
  const unknown = Buffer.from([0, 0, 0, 9, 9, 1]);
  const values = [unknown, unknown, Buffer.alloc(20, 1), value.subarray(0, -1), Buffer.concat([value, value]), value];
  const { rows, rejections } = await eventually(
    send,
    values.map((value) => ({ value })),
  );
  expect(rows).toHaveLength(1);
  expect(rejections.map(({ reason }) => reason)).toEqual(["invalid", "invalid", "invalid", "malformed", "malformed"]);
  expect(rejections[0]).toMatchObject({
    detail: expect.stringMatching(/no schema ids\/2313/),
    payload: "base64:AAAACQkB",
  });
  expect(state.asked.filter((path) => path === "schemas/ids/2313")).toHaveLength(1);
});

test("without a registry, framed JSON is read and the rest names the setting", async () => {
  expect(await intake().send([message("json prefix"), message("avro prefix")])).toMatchObject({
    rows: [{ id: LONG_ID }],
    rejections: [{ detail: expect.stringContaining("input.registry.url") }],
  });
});

test("a Protobuf schema may use custom options and the registry's built-in decimal, but no type that it lacks", () => {
  const options = 'syntax = "proto3"; extend google.protobuf.FieldOptions { bool secret = 5000; }';
  const schema = `syntax = "proto3"; import "options.proto"; import "confluent/type/decimal.proto";
    message M { confluent.type.Decimal amount = 1 [(secret) = true]; }`;
  // The first message, whose field 1 holds the unscaled byte 0x83, which is −125, and the scale 1.
  expect(decoderOf(schema, [options])(Buffer.from([0, 10, 5, 10, 1, 0x83, 24, 1]))).toEqual({ amount: -12.5 });
  expect(() => decoderOf('syntax = "proto3"; message M { Absent a = 1; }', [])).toThrow(/Absent/);
});
