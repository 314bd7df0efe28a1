import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { layoutsOf } from "../../../connectors/formats/layouts.js";
import { Formats } from "../../../connectors/formats/wire-formats.js";
import { decode, encode } from "../../../connectors/sqlite/codec.js";
import { TEMPORARY } from "../../../connectors/sqlite/database.js";
import { StateStore } from "../../../connectors/sqlite/state-store.js";
import { cellsOfRow } from "../../../src/events/column-batch.js";
import { Engine } from "../../../src/pipeline/engine.js";
import { configOf } from "../../support/events.js";
import { recordingLogger } from "../kafka/harness.js";

/** Made by the producers' own libraries: see generate.py beside it, which also has the values that tests expect. */
export const FIXTURES = JSON.parse(
  readFileSync(new URL("../../fixtures/formats/messages.json", import.meta.url), "utf8"),
);
export const TIME_MS = Date.UTC(2026, 2, 4, 10, 15, 0, 123);
export const LONG_ID = "9223372036854775783";

export function unpacked({ value, headers, key }) {
  const bytes = (text) => Buffer.from(text, "base64");
  const unpackedHeaders = Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, bytes(text)]));
  return { value: bytes(value), headers: unpackedHeaders, key: key ?? undefined };
}

/** A half of a call as KServe logs it, for bodies that the fixtures lack. */
export function logged(side, id, body, attributes = {}) {
  const value = typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body);
  const type = `org.kubeflow.serving.inference.${side}`;
  return { value, headers: { ce_type: type, ce_id: id, ce_inferenceservicename: "loan", ...attributes } };
}

export const call = (request, response, id = "c") => [logged("request", id, request), logged("response", id, response)];

class WatchedEngine extends Engine {
  rows = [];

  override ingest(source, arrived) {
    const decoded = this.pair(source.partition, arrived);
    for (const batch of decoded.batches) {
      const { model, version, ids, times, features, attributes, outputs } = batch;
      ids.forEach((id, row) => {
        const cells = { features: cellsOfRow(features, row), attributes: cellsOfRow(attributes, row) };
        this.rows.push({ id, model, version, timeMs: times[row], ...cells, ...cellsOfRow(outputs, row) });
      });
    }
    return super.ingest(source, decoded);
  }
}

/** Both steps, as `run` wires them, on a clock that the test moves. Halves cross between them as CBOR. */
export function intake(settings = {}, { path = TEMPORARY, reference = undefined } = {}) {
  const config = configOf(settings);
  const store = new StateStore(path, config.retention);
  const logger = recordingLogger();
  const layoutOf = layoutsOf(config.input, () => reference);
  const formats = new Formats(config.input, layoutOf, logger);
  onTestFinished(() => (formats.close(), store.close()));
  const clock = { nowMs: TIME_MS + 1000, idleMs: 10_000, now: () => clock.nowMs, sourcesReady: () => true };
  const engine = new WatchedEngine({
    store,
    clock,
    columns: config.columns,
    logger,
    layoutOf,
    defaultModel: config.input.model,
    settingsOf: config.model,
    referenceFileOf: () => undefined,
  });
  async function send(given, topic = "logs") {
    const messages = given.map((message, offset) => ({
      offset,
      timestamp: TIME_MS,
      ...(typeof message === "string" ? { value: message } : message),
    }));
    const batch = { partition: topic, messages };
    const decoded = engine.decoder.decode(batch, await formats.readerFor(messages, topic));
    const halves = decode(Buffer.from(encode(decoded.halves ?? [])));
    const { rejections } = engine.ingest(batch, { ...decoded, halves });
    return { rows: engine.rows.splice(0), labels: decoded.labels, rejections };
  }
  return { engine, store, clock, logger, send };
}

/** Serves what Confluent's client registered, on loopback. `state.fault` is a status to answer with, or "silence". */
export async function standInRegistry(authorization = undefined) {
  const state = { fault: null, asked: [] };
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url.slice(1).replace("?deleted=true", ""));
    const answer = (status, body) => response.writeHead(status).end(JSON.stringify(body));
    state.asked.push(path);
    if (state.fault === "silence") return;
    if (state.fault !== null) return answer(state.fault, { error_code: state.fault });
    if (request.headers.authorization !== authorization) return answer(401, { error_code: 401 });
    if (path === "schemas/types") return answer(200, ["AVRO"]);
    const found = FIXTURES.confluent.registry[path];
    if (found) return answer(200, found);
    return answer(404, { error_code: path.startsWith("schemas/ids/") ? 40403 : 404 });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, state };
}
