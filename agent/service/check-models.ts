import { InputError } from "../../src/errors.js";
import type { Engine } from "../../src/pipeline/engine.js";
import type { ReferenceStore } from "../../src/pipeline/store.js";
import { learnProfile, referenceId } from "../../src/profile/reference-profile.js";
import type { Config } from "../config/schema.js";

/**
 * Tries new settings on every pinned reference, and changes nothing. Taking them up closes windows and can resolve
 * alerts, which could not be undone for one model when the next turned out not to fit them.
 */
export function requireModelsToFit(config: Config, engine: Engine, references: ReferenceStore): void {
  for (const [name, { windows }] of engine.models) {
    const reference = windows && references.rows(name);
    if (!reference || referenceId(reference, config.model(name)) === windows.profile.id) continue;
    try {
      learnProfile(reference, config.model(name));
    } catch (error) {
      throw error instanceof InputError ? new InputError(`Model ${JSON.stringify(name)}: ${error.message}`) : error;
    }
  }
}
