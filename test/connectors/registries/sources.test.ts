import { existsSync, readdirSync, readFileSync, realpathSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { withTimeLimit } from "../../../connectors/registries/http-client.js";
import { localSource, locateUnder } from "../../../connectors/registries/local-source.js";
import { Mlflow } from "../../../connectors/registries/mlflow.js";
import { ModelCache } from "../../../connectors/registries/model-cache.js";
import { Incomplete, RegistryDown, Unreachable } from "../../../connectors/registries/model-source.js";
import { urlSource } from "../../../connectors/registries/url-source.js";
import { scratchFolder } from "../../support/scratch.js";
import { labelOf, modelBytes, put, serve, serveFiles, WEIGHTS } from "./support.js";

const { signal } = new AbortController();

function cacheOf(limits = {}, wanted = new Set()) {
  const folder = join(scratchFolder(), "models");
  const cache = new ModelCache(
    folder,
    () => ({ maxMb: 1, cacheMb: 2, ...limits }),
    () => wanted,
  );
  return { cache, folder, add: (source, alongside) => cache.add(source, { signal, alongside }) };
}

const onDisk = (files) => {
  const folder = realpathSync(scratchFolder());
  for (const [name, bytes] of Object.entries(files)) put(join(folder, name), bytes);
  return localSource(join(folder, "m.onnx"));
};
const fromHost = (host, path = "/m.onnx", others = []) =>
  urlSource(new URL(host.url + path), { origins: [host.url, ...others], signal });
const onHost = async (files) =>
  fromHost(await serveFiles(Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`/${name}`, bytes]))));

describe.each([
  ["a folder", onDisk],
  ["a host", onHost],
])("from %s", (_, sourceOf) => {
  test("a model comes with its weights, and its digest covers them", async () => {
    const { add } = cacheOf();
    const files = { "m.onnx": modelBytes("a", "parts/w #1.bin"), "parts/w #1.bin": WEIGHTS };
    const copy = await add(await sourceOf(files));
    expect(readFileSync(join(dirname(copy.path), "parts/w #1.bin"))).toEqual(WEIGHTS);
    expect(await add(await sourceOf(files))).toEqual(copy);
    const retrained = await add(await sourceOf({ ...files, "parts/w #1.bin": Buffer.alloc(WEIGHTS.length) }));
    expect(retrained.digest).not.toBe(copy.digest);
  });

  test.each([
    [{ "m.onnx": "a,b\n1,2\n" }, "is not an ONNX model"],
    [{ "m.onnx": modelBytes("a", "w") }, "missing or cut short"],
    [{ "m.onnx": modelBytes("a", "w"), w: WEIGHTS.subarray(0, -1) }, "missing or cut short"],
    [{ "m.onnx": modelBytes("a", "w"), w: Buffer.alloc(2 ** 20) }, "larger than 1 MB"],
    ...["../w", "a/../../w", "/w", "..\\w", "C:w"].map((at) => [{ "m.onnx": modelBytes("a", at) }, "lies outside"]),
  ])("a model that cannot be used says why and leaves nothing behind (%#)", async (files, cause) => {
    const { add, folder } = cacheOf();
    await expect(add(await sourceOf(files))).rejects.toThrow(cause);
    expect(readdirSync(folder)).toEqual([]);
  });
});

test("symbolic links may not lead a model or its weights out of the roots", async () => {
  const [root, outside] = [realpathSync(scratchFolder()), scratchFolder()];
  put(join(outside, "w"), WEIGHTS);
  put(join(root, "real/w"), WEIGHTS);
  put(join(outside, "m.onnx"), modelBytes("outside"));
  symlinkSync(join(outside, "w"), join(root, "file-link"));
  symlinkSync(outside, join(root, "folder-link"));
  symlinkSync(join(root, "real/w"), join(root, "inner-link"));
  const withWeightsAt = (at) => cacheOf().add(localSource(put(join(root, "m.onnx"), modelBytes("a", at))));
  await expect(withWeightsAt("file-link")).rejects.toThrow("lies outside");
  await expect(withWeightsAt("folder-link/w")).rejects.toThrow("lies outside");
  expect(labelOf((await withWeightsAt("inner-link")).path)).toBe("a");
  await expect(locateUnder([root], "folder-link/m.onnx")).rejects.toThrow("add its folder to modelRoots");
});

test("a file that is written while it is copied is refused", async () => {
  const path = put(join(scratchFolder(), "m.onnx"), modelBytes("a"));
  const chunks = localSource(path).readModel();
  await chunks.next();
  put(path, modelBytes("b").subarray(0, 100));
  await expect(chunks.next()).rejects.toThrow(Incomplete);
});

test("redirects are followed only among the allowed hosts, and errors keep a signature out", async () => {
  const other = await serveFiles({ "/m.onnx": modelBytes("other") });
  const to = (location) => (response) => response.writeHead(302, { location }).end();
  const host = await serveFiles({ "/away": to(`${other.url}/m.onnx`), "/loop": to("/loop") });
  const { add } = cacheOf();
  const refusal = await add(fromHost(host, "/away?signature=hunter2")).catch((error) => error.message);
  expect(refusal).toContain("redirects to a host that is not allowed");
  expect(refusal).not.toContain("hunter2");
  expect(other.requests).toEqual([]);
  expect(labelOf((await add(fromHost(host, "/away", [other.url]))).path)).toBe("other");
  await expect(add(fromHost(host, "/loop"))).rejects.toThrow("redirects more than 5 times");
});

test("a download ends at its size and time limits, and one that breaks off may be tried again", async () => {
  const host = await serveFiles({
    "/packed": (response) =>
      response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(Buffer.alloc(2 ** 22))),
    "/stalls": (response) => response.write("x"),
    "/breaks": (response) => response.writeHead(200, { "content-length": 99 }).write("x", () => response.destroy()),
    "/busy": (response) => response.writeHead(503).end(),
  });
  const { add } = cacheOf();
  await expect(add(fromHost(host, "/packed"))).rejects.toThrow("larger than 1 MB");
  const stalled = (limited) => add(urlSource(new URL(`${host.url}/stalls`), { origins: [host.url], signal: limited }));
  await expect(withTimeLimit(100, signal, stalled)).rejects.toThrow("did not answer in time");
  for (const path of ["/breaks", "/busy"]) await expect(add(fromHost(host, path))).rejects.toThrow(Unreachable);
});

test("the cache drops the least lately used, a live version's last, and never an audit's own pair", async () => {
  const wanted = new Set();
  const limits = { cacheMb: (3.5 * modelBytes("a").length) / 2 ** 20 };
  const { cache, add, folder } = cacheOf(limits, wanted);
  const copies = {};
  const store = async (label, alongside) =>
    (copies[label] = await add(onDisk({ "m.onnx": modelBytes(label) }), alongside));
  const kept = () =>
    Object.keys(copies)
      .filter((label) => existsSync(copies[label].path))
      .join("");
  wanted.add((await store("a")).digest);
  await store("b");
  await store("c");
  await cache.find(copies.b.digest);
  put(join(folder, "partial-left-by-a-crash/x"), "x");
  await store("d");
  expect(kept()).toBe("abd");
  expect(readdirSync(folder)).toHaveLength(3);
  limits.cacheMb = 1e-9;
  await store("e", copies.b);
  expect(kept()).toBe("be");
});

test("the registry's credentials come from the environment and go to it alone", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const storage = await serveFiles({ "/file": "flavors: {onnx: {data: model.onnx}}" });
  const registry = await serve(({ url }, response) =>
    url.startsWith("/prefix/api/")
      ? response.end('{"model_version": {"version": "3"}}')
      : response.writeHead(307, { location: `${storage.url}/file` }).end(),
  );
  const mlflow = new Mlflow(`${registry.url}/prefix`, [storage.url]);
  vi.stubEnv("MLFLOW_TRACKING_USERNAME", "");
  vi.stubEnv("MLFLOW_TRACKING_TOKEN", "t0ken");
  await mlflow.source({ name: "loan", version: "3" }, signal);
  vi.stubEnv("MLFLOW_TRACKING_USERNAME", "Aladdin");
  vi.stubEnv("MLFLOW_TRACKING_PASSWORD", "open sesame");
  await mlflow.versionOfAlias("loan", "challenger", signal);
  // The last is the example of RFC 7617.
  const expected = ["Bearer t0ken", "Bearer t0ken", "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="];
  expect(registry.requests.map(({ authorization }) => authorization)).toEqual(expected);
  expect(storage.requests).toEqual([{ url: "/file", authorization: undefined }]);
});

test.each([
  [401, "Set MLFLOW_TRACKING_TOKEN"],
  [404, "Check the URL"],
  [200, "Check the URL"],
])("a page with status %i is not taken for the registry's answer", async (status, fix) => {
  const { url } = await serve((_, response) => response.writeHead(status).end("<html>"));
  const error = await new Mlflow(url).versionOfAlias("loan", "challenger", signal).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(RegistryDown);
  expect(error.message).toContain(fix);
});
