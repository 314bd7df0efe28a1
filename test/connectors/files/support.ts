import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { columnSettingsSchema } from "../../../connectors/files/columns.js";
import { batchesOf, readBatches } from "../../../connectors/files/file-source.js";
import { cellsOfRow } from "../../../src/events/column-batch.js";
import { scratchFolder } from "../../support/scratch.js";

export const settingsOf = (settings = {}) => columnSettingsSchema.parse(settings);

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The batches of `content`, fed in chunks of `chunkBytes`. */
export function batchesIn(content, settings = {}, chunkBytes = 65_536) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += chunkBytes) yield bytes.subarray(at, at + chunkBytes);
  }
  return collect(batchesOf(chunks(), settingsOf(settings)));
}

/** Batches as plain rows. */
export function flatten(sourceBatches) {
  const batches = sourceBatches.flatMap((batch) => batch.decoded?.batches ?? []);
  const each = (read) => batches.flatMap((batch) => Array.from({ length: batch.length }, (_, row) => read(batch, row)));
  return {
    batches,
    names: [...(batches[0]?.features.keys() ?? [])],
    features: each((batch, row) => cellsOfRow(batch.features, row)),
    attributes: each((batch, row) => cellsOfRow(batch.attributes, row)),
    outputs: each((batch, row) => cellsOfRow(batch.outputs, row)),
    times: each((batch, row) => batch.times[row]),
    ids: each((batch, row) => batch.ids[row]),
    lines: each((batch, row) => batch.positions[row]),
    rejections: sourceBatches.flatMap((batch) => batch.decoded?.rejections ?? []),
    messages: sourceBatches.flatMap((batch) => batch.messages ?? []),
  };
}

export const read = async (content, settings = {}) => flatten(await batchesIn(content, settings));
export const readPath = async (path, settings = {}) => flatten(await collect(readBatches(path, settingsOf(settings))));

export const fixture = (name) => fileURLToPath(new URL(`../../fixtures/files/${name}`, import.meta.url));
/** The options for the table that the fixtures hold. */
export const LOANS = { id: "id", time: "at" };

/** What must not depend on a table's format. */
export function valuesOf({ names, features, outputs, times, ids, rejections }) {
  return { names, features, outputs, times, ids, rejections };
}

export function fileOf(content) {
  const path = join(scratchFolder(), "data.txt");
  writeFileSync(path, content);
  return path;
}
