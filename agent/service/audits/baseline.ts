// Which version a candidate is compared with.
import type { CopyOptions } from "../../../connectors/registries/model-cache.js";
import { compareVersions } from "../../../connectors/registries/model-folder.js";
import { RegistryDown } from "../../../connectors/registries/model-source.js";
import { InputError } from "../../../src/errors.js";
import { DEFAULT_VERSION } from "../../../src/events/column-batch.js";
import type { ModelFile, ModelFiles } from "./model-files.js";
import type { Surroundings } from "./surroundings.js";

export interface Baseline {
  readonly version: string;
  readonly file: ModelFile;
  /** The version that its events name, which is the default one when they name none. */
  readonly eventsVersion: string;
  /** For the report, when it stands in for the version that had the traffic. */
  readonly note?: string;
}

export class Baselines {
  constructor(
    private readonly surroundings: Surroundings,
    private readonly files: ModelFiles,
  ) {}

  /** The version that had the traffic before `version`, or the nearest thing to it whose file is known. */
  async before(model: string, version: string, options: CopyOptions): Promise<Baseline | null> {
    const traffic = this.surroundings.engine.traffic.get(model);
    const previous = traffic?.predecessorOf(version) ?? null;
    // A version that was live from the start cannot have followed a later one.
    const wasFirst = previous === null && traffic !== undefined;
    const mayPrecede = (other: string): boolean => (wasFirst ? compareVersions(other, version) < 0 : other !== version);
    if (previous === null || previous === DEFAULT_VERSION) {
      const assumed = await this.assumed(model, mayPrecede, options);
      if (assumed && previous !== null) return { ...assumed, eventsVersion: previous };
      return assumed ?? this.overwritten(model, version, options);
    }
    const file =
      (await this.ownFile(model, previous, options)) ??
      (await this.stillQueued(model, previous, options)) ??
      (await this.files.configured(model, options));
    if (file) return { version: previous, file, eventsVersion: previous };
    const standIn =
      (await this.earlierLive(model, [version, previous], options)) ??
      (await this.assumed(model, mayPrecede, options)) ??
      (await this.overwritten(model, version, options));
    const [had, used] = [previous, standIn?.version].map((name) => JSON.stringify(name));
    return (
      standIn && {
        ...standIn,
        note: `Version ${had} had the traffic, but its file is not known. The baseline is version ${used}.`,
      }
    );
  }

  /** What `before` would give for a version that follows this live one. */
  async live(model: string, eventsVersion: string, options: CopyOptions): Promise<Baseline | null> {
    if (eventsVersion === DEFAULT_VERSION) {
      const assumed = await this.assumed(model, () => true, options);
      return assumed && { ...assumed, eventsVersion };
    }
    const leads = this.surroundings.engine.traffic.get(model)?.leader === eventsVersion;
    const file =
      (await this.ownFile(model, eventsVersion, options)) ??
      (leads ? await this.files.configured(model, options) : null);
    return file && { version: eventsVersion, file, eventsVersion };
  }

  /** A registry that is down is waited for, except for the first version, which `baseline` can only mean. */
  private ownFile(model: string, version: string, options: CopyOptions): Promise<ModelFile | null> {
    const { engine, config } = this.surroundings;
    const wasFirst = engine.traffic.get(model)?.predecessorOf(version) === null;
    return this.files.ofVersion(model, version, options).catch((error: unknown) => {
      if (error instanceof RegistryDown && wasFirst && config().model(model).baseline !== undefined) return null;
      throw error;
    });
  }

  /** Without events to go by: the last version not turned down, the configured file, or the last found in a folder. */
  private async assumed(
    model: string,
    mayPrecede: (version: string) => boolean,
    options: CopyOptions,
  ): Promise<Baseline | null> {
    const last = this.surroundings.store.versions.accepted(model).find(({ version }) => mayPrecede(version));
    const configured = last?.auditId ? null : await this.files.configured(model, options);
    if (configured) return { version: DEFAULT_VERSION, file: configured, eventsVersion: DEFAULT_VERSION };
    const file = last && (await this.files.ofVersion(model, last.version, options));
    return last && file ? { version: last.version, file, eventsVersion: last.version } : null;
  }

  /** Goes back through the traffic from the last of `passed` to a version whose file is known. */
  private async earlierLive(model: string, passed: readonly string[], options: CopyOptions): Promise<Baseline | null> {
    const version = this.surroundings.engine.traffic.get(model)?.predecessorOf(passed[passed.length - 1]);
    if (!version || passed.includes(version)) return null;
    const file = await this.files.ofVersion(model, version, options).catch(nullIfBadInput);
    return file ? { version, file, eventsVersion: version } : this.earlierLive(model, [...passed, version], options);
  }

  /** Updates can arrive out of order. */
  private async stillQueued(model: string, version: string, options: CopyOptions): Promise<ModelFile | null> {
    const waiting = this.surroundings.store.audits.queued();
    const uri = waiting.findLast((audit) => audit.model === model && audit.version === version)?.uri;
    return uri === undefined ? null : this.files.fetch(uri, model, options).catch(nullIfBadInput);
  }

  /** What the version's file held before, for those who deploy by overwriting one file. */
  private async overwritten(model: string, version: string, options: CopyOptions): Promise<Baseline | null> {
    const { digest = null } = this.surroundings.store.versions.find(model, version) ?? {};
    if (digest === null || digest === options.alongside?.digest) return null;
    const file = await this.files.ofVersion(model, version, options).catch(nullIfBadInput);
    return file && { version, file, eventsVersion: version };
  }
}

function nullIfBadInput(error: unknown): null {
  if (!(error instanceof InputError)) throw error;
  return null;
}
