// Which files an audit compares, and whether the agent may read them.
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import type { StoredAudit } from "../../connectors/sqlite/audit-table.js";
import { InputError } from "../../src/errors.js";
import { DEFAULT_VERSION } from "../../src/events/column-batch.js";
import type { Config } from "../config/schema.js";

/** Anyone who can write to the topic chooses `uri`, so it must lie under a folder that the operator chose. */
export function locateModelFile(uri: string, model: string, config: Config): string {
  const { baseline } = config.model(model);
  const roots = (config.modelRoots ?? [...(baseline === undefined ? [] : [dirname(baseline)]), "."]).map((root) =>
    resolve(root),
  );
  if (/^(?!file:)[a-z][a-z\d+.-]+:\/\//i.test(uri)) {
    throw new InputError(
      "The update's uri is remote. Copy the file under modelRoots, and send its path or file:// URL.",
    );
  }
  const given = uri.startsWith("file:") ? pathOfUrl(uri) : uri;
  const isUnder = (root: string, path: string): boolean => {
    const way = relative(root, path);
    return way.split(sep)[0] !== ".." && !isAbsolute(way);
  };
  const realRoots = roots.flatMap((root) => realPath(root) ?? []);
  const found = roots
    .flatMap((root) => realPath(resolve(root, given)) ?? [])
    .find((path) => realRoots.some((root) => isUnder(root, path)));
  if (found !== undefined) return found;
  // One message for both causes, so that updates cannot be used to learn which files exist elsewhere.
  throw new InputError(
    `There is no file ${JSON.stringify(given)} under ${roots.join(" or ")}. Check the path, or add its folder to modelRoots.`,
  );
}

function pathOfUrl(uri: string): string {
  try {
    return fileURLToPath(uri);
  } catch {
    throw new InputError("The update's uri is not a local file URL. Write it as file:///folder/model.onnx.");
  }
}

export function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch {
    return undefined;
  }
}

export interface Baseline {
  readonly version: string;
  readonly path: string;
}

/**
 * The file of the version that has the traffic: the one its own update named, or else the configured baseline.
 * When events name no version, the last update that was not turned down is taken to be live.
 */
export function chooseBaseline(
  audit: StoredAudit,
  liveVersions: readonly string[],
  earlier: readonly StoredAudit[],
  config: Config,
): Baseline | null {
  const { baseline: configured } = config.model(audit.model);
  const live = liveVersions.findLast((version) => version !== audit.version) ?? DEFAULT_VERSION;
  const others = earlier.filter(({ version }) => version !== audit.version);
  const accepted = others.find(
    ({ report, baselineVersion }) =>
      baselineVersion === null || report?.verdict === "pass" || report?.verdict === "warn",
  );
  const known =
    others.find(({ version }) => version === live) ??
    (live === DEFAULT_VERSION || configured === undefined ? accepted : undefined);
  if (known !== undefined) return { version: known.version, path: locateModelFile(known.uri, audit.model, config) };
  return configured === undefined ? null : { version: live, path: configured };
}

/** A wrong path should stop start-up, not the first audit weeks later. */
export function requireModelFiles(config: Config): void {
  const baselines = [config.baseline, ...config.namedModels.map((name) => config.model(name).baseline)];
  for (const [setting, paths] of [
    ["baseline", baselines],
    ["modelRoots", config.modelRoots ?? []],
  ] as const) {
    const absent = paths.find((path) => path !== undefined && realPath(path) === undefined);
    if (absent !== undefined) throw new InputError(`${setting}: ${absent} does not exist. Check the path.`);
  }
}
