// Ajv reads the shipped files; the loader and the decoder are the real ones.
import { readdirSync, readFileSync } from "node:fs";
import { Ajv } from "ajv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { textLayer } from "../agent/config/file-layer.js";
import { resolveConfig } from "../agent/config/resolve.js";
import { jsonSchemas } from "../scripts/schemas/json-schemas.js";
import { InputError } from "../src/errors.js";
import { LIMITS } from "../src/events/limits.js";
import { decode } from "./support/events.js";

const fileAt = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
const shipped = (name) => JSON.parse(fileAt(`schemas/${name}`));
const validatorOf = (name) => new Ajv({ strictTypes: false, validateFormats: false }).compile(shipped(name));
const [isConfig, isEvent] = ["config.schema.json", "event.schema.json"].map(validatorOf);

function loads(yaml) {
  try {
    return Boolean(resolveConfig({ file: textLayer(yaml, "plumbline.yaml") }));
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

test("the shipped files are what npm run schemas writes, and are in the package", () => {
  for (const [name, schema] of Object.entries(jsonSchemas())) expect(shipped(name)).toEqual(schema);
  expect(JSON.parse(fileAt("package.json")).files).toContain("schemas");
});

test("each whole configuration in the manual passes the schema", () => {
  const pages = readdirSync(new URL("../docs", import.meta.url)).filter((name) => name.endsWith(".md"));
  const blocks = pages.flatMap((page) => [...fileAt(`docs/${page}`).matchAll(/^```yaml\n(.*?)^```/gms)]);
  const configs = blocks.map(([, yaml]) => yaml).filter(loads);
  expect(configs.length).toBeGreaterThan(4);
  expect(configs.filter((yaml) => !isConfig(parse(yaml)))).toEqual([]);
});

test("at every setting, the schema and the loader agree on its default, its choices, its bounds and a stray key", () => {
  const cases = [];
  const walk = (node, wrap) => {
    if (node.required !== undefined) return;
    if (node.additionalProperties === false) cases.push([wrap({ stray: 1 }), false]);
    for (const good of node.enum ?? ("default" in node ? [node.default] : [])) cases.push([wrap(good), true]);
    if (node.enum !== undefined) cases.push([wrap("stray"), false]);
    if (node.minimum > -1e9) cases.push([wrap(node.minimum - 1), false]);
    if (node.maximum < 1e9) cases.push([wrap(node.maximum + 1), false]);
    if (["number", "integer", "boolean", "string"].includes(node.type)) cases.push([wrap([[]]), false]);
    for (const [key, inner] of Object.entries(node.properties ?? {})) walk(inner, (value) => wrap({ [key]: value }));
  };
  walk(shipped("config.schema.json"), (value) => value);
  expect(cases.length).toBeGreaterThan(300);
  const unlike = ([config, isGood]) => isConfig(config) !== isGood || loads(JSON.stringify(config)) !== isGood;
  expect(cases.filter(unlike)).toEqual([]);
});

test("the schema accepts just the messages that the decoder does", () => {
  const long = "x".repeat(LIMITS.nameLength + 1);
  const wide = Object.fromEntries(Array.from({ length: LIMITS.attributes + 1 }, (_, key) => [key, 1]));
  const odd = [
    null,
    true,
    3,
    "a",
    long,
    [],
    [0.2, 0.8],
    [[1]],
    {},
    { a: 0.5 },
    { a: "F" },
    { a: [1] },
    { [long]: 1 },
    wide,
  ];
  const times = ["2026-03-04T10:15:00Z", "2026-03-04 10:15:00.25+0530", "2026-13-04", "4/3/26", "1772619300", -1];
  const keys = ["id", "model", "version", "time", "features", "attributes", "score", "prediction", "label", "uri", "x"];
  const change = fc.tuple(fc.constantFrom(...keys), fc.constantFrom(undefined, "0.5", "", ...odd, ...times));
  const sound = fc.constantFrom(
    { features: { age: 41, job: "clerk" }, score: 0.3 },
    { features: { age: null }, prediction: "yes", attributes: { sex: "F" } },
    { id: "r-17", label: 1 },
    { model: "loan", version: 8, uri: "loan-8.onnx" },
  );
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(sound, fc.array(change, { maxLength: 2 }), (start, changes) => {
      const message = JSON.parse(JSON.stringify({ ...start, ...Object.fromEntries(changes) }));
      // The decoder also takes a spelling of "missing" for a score, which no producer should be told to send.
      fc.pre(message.score !== "");
      const isAccepted = decode([message]).rejections.length === 0;
      expect(isEvent(message)).toBe(isAccepted);
      verdicts[isAccepted]++;
    }),
    { seed: 20260304, numRuns: 1500 },
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(250);
});
