// A new model must not land where an agent or a server would pick it up by itself.
import { realpathSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { InputError } from "../../src/errors.js";
import type { Config } from "../config/schema.js";
import { templateRoot } from "../service/audits/model-places.js";

/** @throws InputError when `out` is in or under a folder of the audit triggers or of a live model. */
export function refuseLiveFolders(out: string, config: Config): void {
  const { folders, pathTemplate } = config.triggers;
  const baselines = [config, ...config.namedModels.map((name) => config.model(name))].flatMap(
    ({ baseline }) => baseline ?? [],
  );
  const live = {
    "triggers.folders": folders.map(({ path }) => path),
    "triggers.pathTemplate": pathTemplate === undefined ? [] : [templateRoot(pathTemplate)],
    modelRoots: config.modelRoots ?? [],
    // A baseline is often a link to the live version's own folder.
    baseline: baselines.flatMap((path) => [dirname(path), dirname(realPathOf(path))]),
  };
  for (const [setting, paths] of Object.entries(live)) {
    const folder = paths.find((path) => isWithin(dirname(out), path));
    if (folder === undefined) continue;
    throw new InputError(
      `--out ${out} is inside ${folder}, which ${setting} uses for live models. ` +
        "Write it elsewhere, and move it there once you have read its audit.",
    );
  }
}

/** As written or by where links lead, since a watched folder may hold a link to another. */
function isWithin(inner: string, outer: string): boolean {
  return [resolve, realPathOf].some((place) => {
    const way = relative(place(outer), place(inner));
    return way.split(sep)[0] !== ".." && !isAbsolute(way);
  });
}

function realPathOf(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}
