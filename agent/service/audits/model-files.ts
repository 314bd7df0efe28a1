// From a uri, or a version's name, to a copy that a worker can read.
import { realpath } from "node:fs/promises";
import { join } from "node:path";
import { withTimeLimit } from "../../../connectors/registries/http-client.js";
import { localSource, locateUnder } from "../../../connectors/registries/local-source.js";
import { type CopyOptions, ModelCache, type ModelCopy } from "../../../connectors/registries/model-cache.js";
import type { ModelSource } from "../../../connectors/registries/model-source.js";
import { SettledFiles } from "../../../connectors/registries/settled-files.js";
import { urlSource } from "../../../connectors/registries/url-source.js";
import { InputError } from "../../../src/errors.js";
import { placeOf, rootsOf } from "./model-places.js";
import type { Surroundings } from "./surroundings.js";
import type { VersionFinder } from "./version-finder.js";

/** `source` is the original's real path or address. */
export type ModelFile = ModelCopy & { readonly source: string };

/** Like its cache, it serves one caller at a time. */
export class ModelFiles {
  private readonly cache: ModelCache;
  private readonly stamps = new SettledFiles(() => 0);
  private readonly configuredCopies = new Map<string, { stamp: string | null; digest: string }>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly finder: VersionFinder,
  ) {
    const { config } = surroundings;
    this.cache = new ModelCache(
      join(config().state, "models"),
      () => config().modelFiles,
      () => this.liveDigests(),
    );
  }

  /** @throws InputError for a uri or file that cannot be used, and Unreachable when it may yet be. */
  fetch(uri: string, model: string, options: CopyOptions): Promise<ModelFile> {
    const config = this.surroundings.config();
    return withTimeLimit(config.modelFiles.timeout, options.signal, async (signal) => {
      const place = placeOf(uri, model, config);
      let source: ModelSource;
      if (place.kind === "path") source = localSource(await locateUnder(rootsOf(model, config), place.path));
      else if (place.kind === "url") source = urlSource(place.url, { origins: config.modelHosts, signal });
      else source = await place.registry.source(place.target, signal);
      return { ...(await this.cache.add(source, options)), source: source.name };
    });
  }

  /** The `baseline` setting's file, which is the operator's own choice and so needs no root. */
  async configured(model: string, options: CopyOptions): Promise<ModelFile | null> {
    const { baseline } = this.surroundings.config().model(model);
    if (baseline === undefined) return null;
    const source = await realpath(baseline).catch(() => {
      throw new InputError(`baseline: ${baseline} does not exist any more. Check the path.`);
    });
    const stamp = await this.stamps.stampOf(source);
    const last = this.configuredCopies.get(source);
    const kept = last?.stamp === stamp ? await this.cache.find(last.digest) : null;
    const copy = kept ?? (await this.cache.add(localSource(source), options));
    this.configuredCopies.set(source, { stamp, digest: copy.digest });
    return { ...copy, source };
  }

  /** Null when nothing says where the version's file is. */
  async ofVersion(model: string, version: string, options: CopyOptions): Promise<ModelFile | null> {
    const { store, pipeline } = this.surroundings;
    const known = store.versions.find(model, version);
    const kept = known?.digest ? await this.cache.find(known.digest) : null;
    if (kept && known?.source) return { ...kept, source: known.source };

    const uri = known?.uri ?? (await this.finder.find(model, version, options.signal))?.uri;
    if (uri === undefined) return null;
    const file = await this.fetch(uri, model, options);
    if (known?.digest && known.digest !== file.digest) {
      throw new InputError(
        `${file.source} no longer holds version ${JSON.stringify(version)}. Announce that version again with its own file.`,
      );
    }
    const { source, digest } = file;
    const found = { model, version, uri, auditId: null, accepted: false };
    await pipeline.transact(() => store.versions.save({ ...(known ?? found), source, digest }));
    return file;
  }

  private liveDigests(): Set<string> {
    const { engine, store } = this.surroundings;
    const files = [...engine.traffic.keys()].flatMap((model) => [
      ...engine.liveVersions(model).map((version) => store.versions.find(model, version)),
      store.versions.accepted(model).at(0),
    ]);
    return new Set(files.flatMap((file) => file?.digest ?? []));
  }
}
