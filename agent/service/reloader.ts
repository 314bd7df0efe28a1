import type { ReloadBody } from "../../connectors/http/api.js";
import { InputError, messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import type { Config } from "../config/schema.js";
import { requireModelFiles } from "./audits/model-places.js";
import { keepFixed } from "./keep-fixed.js";

export interface ReloaderOptions {
  readonly started: Config;
  /** Absent when the settings came from a program and cannot be read again. */
  readonly reread: (() => Config) | undefined;
  /** Takes up all of the settings, or none when it throws. */
  apply(config: Config): Promise<void>;
  readonly logger: Logger;
}

/** Reads the configuration again, one reload at a time. */
export class Reloader {
  lastSucceeded = true;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: ReloaderOptions) {}

  reload(): Promise<ReloadBody> {
    const result = this.turn.then(() => this.perform());
    this.turn = result.catch(() => {});
    return result;
  }

  private async perform(): Promise<ReloadBody> {
    const { started, reread, logger } = this.options;
    if (reread === undefined) throw new InputError("This agent cannot reload. Use plumbline run --config FILE.");
    try {
      const { config, needsRestart } = keepFixed(started, reread());
      requireModelFiles(config);
      await this.options.apply(config);
      this.lastSucceeded = true;
      if (needsRestart.length === 0) logger.info({}, "Settings reloaded.");
      else logger.warn({ needsRestart }, "Settings reloaded, except for those that need a restart.");
      return { format: 1, reloaded: true, needsRestart };
    } catch (error) {
      this.lastSucceeded = false;
      logger.error({ cause: messageOf(error) }, "The reload failed, and the old settings stay in force.");
      throw error;
    }
  }
}
