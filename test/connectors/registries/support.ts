import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { dirname } from "node:path";
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { ModelProtoSchema } from "onnx-buf";
import { onTestFinished } from "vitest";
import { fixture } from "../../models/support.js";

export const WEIGHTS = readFileSync(fixture("mlp-external.weights"));

/** A small network that carries `label`. With `weightsAt`, it needs {@link WEIGHTS} at that location. */
export function modelBytes(label, weightsAt = undefined) {
  const model = fromBinary(ModelProtoSchema, readFileSync(fixture(weightsAt ? "mlp-external.onnx" : "mlp.onnx")));
  model.docString = label;
  for (const entry of model.graph.initializer.flatMap(({ externalData }) => externalData))
    if (entry.key === "location") entry.value = weightsAt;
  return Buffer.from(toBinary(ModelProtoSchema, model));
}

export const labelOf = (path) => fromBinary(ModelProtoSchema, readFileSync(path)).docString;

export function put(path, bytes) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, bytes);
  return path;
}

/** A loopback server for the current test, which records its requests. */
export async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ url: request.url, authorization: request.headers.authorization });
    handle(request, response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

/** Serves `files` by path: bytes, or a function that answers. */
export const serveFiles = (files) =>
  serve((request, response) => {
    const file = files[decodeURIComponent(request.url.split("?")[0])];
    if (typeof file === "function") file(response);
    else response.writeHead(file ? 200 : 404).end(file);
  });
