// A draft as a commented YAML file.
import { createRequire } from "node:module";
import { isAbsolute, relative, resolve, sep } from "node:path";
import { Document, isMap, isScalar, visit } from "yaml";
import { isTree, valueAt } from "../config/layer.js";
import { isPathSetting } from "../config/file-layer.js";
import { quoted } from "./doubt.js";
import type { Draft } from "./draft.js";

const SCHEMA = createRequire(import.meta.url).resolve("plumbline/schemas/config.schema.json");
const WIDTH = 116;

const SECTIONS: Readonly<Record<string, string>> = {
  kafka: "Where plumbline run reads events.",
  input: "How messages become events.",
  data: "The rows for plumbline audit, explain and check.",
  columns: "How files are read. ignore and missing apply to events too.",
  kinds: "Numeric features are compared by their distributions, categorical ones by the shares of their categories.",
  models: "Settings for single models.",
};

/** `folder` is where the file will lie, which its paths start from. */
export function configText({ settings, features, doubts }: Draft, origin: string, folder: string): string {
  const document = new Document(rebased(settings, [], folder), { aliasDuplicateObjects: false });
  visit(document, {
    Seq: (_, list) => void (list.flow = list.items.every(isScalar)),
    // The loader takes a bare << for a merge, and tidies bare text.
    Scalar: (_, scalar) => {
      if (typeof scalar.value === "string" && /[^\p{L}\d ./:_-]/u.test(scalar.value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  for (const { key } of isMap(document.contents) ? document.contents.items : []) {
    if (!isScalar(key)) continue;
    key.spaceBefore = true;
    if (Object.hasOwn(SECTIONS, String(key.value))) key.commentBefore = ` ${SECTIONS[String(key.value)]}`;
  }
  for (const { model, name, note } of features) {
    const kind = document.getIn(["models", model, "kinds", name], true) ?? document.getIn(["kinds", name], true);
    if (isScalar(kind) && note !== "") kind.comment = ` ${note}`;
  }
  const data = valueAt(settings, ["data"]);
  const sampled = typeof data === "string" ? quoted(pathFrom(folder, data)) : "last-month.csv";
  const later = [
    ["reference", sampled, "Ordinary traffic to compare with. Without it, the first events are the reference."],
    ["window", "15m", "A duration, or a number of events. The default is 15m, and 1000 in a replay."],
    ["baseline", "model.onnx", "The live version's ONNX file, which updates are audited against."],
    ["notify", '{ team: { webhook: "https://example.com/alerts" } }', "Where alerts are sent."],
  ].filter(([key]) => !(key in settings));
  return [
    `# yaml-language-server: $schema=${pathFrom(folder, SCHEMA)}`,
    ...comment(`Written by plumbline init from ${origin}. Test it with plumbline check --config FILE.`),
    ...(doubts.length === 0 ? [] : ["#", "# Doubts:"]),
    ...doubts.flatMap(({ text }) => comment(text, "- ")),
    "",
    document.toString({ lineWidth: WIDTH, flowCollectionPadding: false }).trim(),
    ...later.flatMap(([key, example, help]) => ["", `# ${help}`, `# ${key}: ${example}`]),
    "",
  ].join("\n");
}

function comment(text: string, bullet = ""): string[] {
  const lines = text.replace(/[\s\p{Cc}]+/gu, " ").match(new RegExp(String.raw`\S.{0,${WIDTH}}(?= |$)|\S+`, "g")) ?? [];
  return lines.map((line, index) => `# ${index === 0 ? bullet : " ".repeat(bullet.length)}${line}`);
}

/** Relative when it lies in the folder, so that the two can move together. */
function pathFrom(folder: string, path: string): string {
  const inside = relative(folder, path);
  return inside.split(sep)[0] === ".." || isAbsolute(inside) ? resolve(path) : inside || ".";
}

function rebased(value: unknown, path: readonly string[], folder: string): unknown {
  if (Array.isArray(value)) return value.map((item, index) => rebased(item, [...path, String(index)], folder));
  if (!isTree(value)) return isPathSetting(path, value) ? pathFrom(folder, value) : value;
  // A map, in which a feature may be named __proto__ or toJSON.
  return new Map(Object.entries(value).map(([key, item]) => [key, rebased(item, [...path, key], folder)]));
}
