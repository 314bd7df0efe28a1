// Looks for the file of a version that nobody has announced.
import { resolve } from "node:path";
import { download, withTimeLimit } from "../../../connectors/registries/http-client.js";
import { locateUnder } from "../../../connectors/registries/local-source.js";
import { registryUri } from "../../../connectors/registries/mlflow.js";
import { type FolderEntry, listVersions } from "../../../connectors/registries/model-folder.js";
import { Absent, StillWritten } from "../../../connectors/registries/model-source.js";
import type { WatchedFolder } from "../../../connectors/registries/settings.js";
import { SettledFiles } from "../../../connectors/registries/settled-files.js";
import type { Sighting } from "../../../connectors/sqlite/sighting-table.js";
import { InputError } from "../../../src/errors.js";
import { fillTemplate, registeredName, registryOf, rootsOf } from "./model-places.js";
import { FaultLog } from "./retries.js";
import type { Surroundings } from "./surroundings.js";

const PROBE_MS = 20_000;
const V_PREFIX = /^v(?=\d)/i;

export class VersionFinder {
  private readonly faults: FaultLog;
  private readonly settled = new SettledFiles(() => this.surroundings.config().triggers.settle);

  constructor(private readonly surroundings: Surroundings) {
    this.faults = new FaultLog(surroundings.logger);
  }

  /** "v2" and "2" are one version, which goes by the name that the model's events would give it. */
  spell(model: string, version: string): string {
    const traffic = this.surroundings.engine.traffic.get(model);
    if (traffic?.eventsOf(version) || !/^v?\d+(\.\d+)*$/i.test(version)) return version;
    return (V_PREFIX.exec(traffic?.leader ?? "")?.[0] ?? "") + version.replace(V_PREFIX, "");
  }

  async inFolder(folder: WatchedFolder, model: string): Promise<FolderEntry[]> {
    const { traffic } = this.surroundings.engine;
    const entries = await listVersions(folder, model, [...traffic.keys()]);
    return entries.map(({ version, path }) => ({ version: this.spell(model, version), path }));
  }

  /**
   * Null while the file is being written.
   * @throws Absent when it is not under the roots, and Incomplete when it has been left half written.
   */
  async sight(model: string, { version, path }: FolderEntry): Promise<Sighting | null> {
    const stamp = await this.settled.stampOf(await locateUnder(rootsOf(model, this.surroundings.config()), path));
    return stamp === null ? null : { model, version, uri: path, stamp };
  }

  /**
   * Tries the watched folders, the templates and the registry, in that order.
   * @throws Unreachable when it cannot tell yet.
   */
  async find(model: string, version: string, signal: AbortSignal): Promise<Sighting | null> {
    for (const path of await this.localPaths(model, version)) {
      const sighting = await this.sight(model, { version, path }).catch(unlessAbsent);
      if (sighting === null) throw new StillWritten(`${path} is still being written.`);
      if (sighting !== undefined) return sighting;
    }
    const uri = (await this.onHost(model, version, signal)) ?? (await this.inRegistry(model, version, signal));
    return uri === undefined ? null : { model, version, uri, stamp: "" };
  }

  private async localPaths(model: string, version: string): Promise<string[]> {
    const { folders, pathTemplate } = this.surroundings.config().triggers;
    // The folder's own trigger reports one that cannot be listed.
    const listed = await Promise.all(folders.map((folder) => this.inFolder(folder, model).catch(() => [])));
    const filled = pathTemplate && fillTemplate(pathTemplate, { model, version });
    return [
      ...listed.flat().flatMap((entry) => (entry.version === version ? entry.path : [])),
      ...(filled ? [resolve(filled)] : []),
    ];
  }

  private async onHost(model: string, version: string, stop: AbortSignal): Promise<string | undefined> {
    const { triggers, modelHosts: origins } = this.surroundings.config();
    const uri = triggers.urlTemplate && fillTemplate(triggers.urlTemplate, { model, version }, encodeURIComponent);
    if (!uri) return undefined;
    return withTimeLimit(PROBE_MS, stop, async (signal) => {
      const chunks = download(new URL(uri), { origins, signal });
      await chunks.next();
      await chunks.return(undefined);
      return uri;
    }).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      // Object stores answer 403 for a key that is not there, so a refusal ends no search. It may be the cause, though.
      if (!(error instanceof Absent)) this.faults.warn({ model, version }, "urlTemplate gave no file.", error);
      return undefined;
    });
  }

  private async inRegistry(model: string, version: string, signal: AbortSignal): Promise<string | undefined> {
    const config = this.surroundings.config();
    const target = { name: registeredName(model, config), version: version.replace(V_PREFIX, "") };
    const isThere = /^\d{1,9}$/.test(target.version) && (await registryOf(config)?.has(target, signal));
    return isThere ? registryUri(target) : undefined;
  }
}

function unlessAbsent(error: unknown): undefined {
  if (!(error instanceof Absent)) throw error;
}
