// What a process has for its whole life, whether it monitors alone or takes turns with other replicas.
import { Subject } from "rxjs";
import { layoutsOf } from "../../connectors/formats/layouts.js";
import { Formats } from "../../connectors/formats/wire-formats.js";
import { observeAgent } from "../../connectors/telemetry/metrics.js";
import { startTelemetry, type Telemetry } from "../../connectors/telemetry/telemetry.js";
import type { AuditRecord } from "../../src/audit/report.js";
import type { Logger } from "../../src/logger.js";
import { CalmClock } from "../../src/pipeline/calm-clock.js";
import type { EngineOptions, Happening } from "../../src/pipeline/engine.js";
import type { Config } from "../config/schema.js";
import { readReferences } from "../read-rows.js";
import { VERSION } from "../version.js";
import { requireModelFiles } from "./audits/model-places.js";
import type { Monitoring } from "./monitoring.js";
import { Reloader } from "./reloader.js";

export class Shared {
  /** Null in a replica while another one merges. */
  monitoring: Monitoring | null = null;
  /** The news of every monitoring that the process opens. */
  readonly happenings = new Subject<Happening>();
  readonly audits = new Subject<AuditRecord>();
  readonly clock = new CalmClock();
  readonly formats: Formats;
  readonly reloader: Reloader;
  /** How events are read and judged, following reloads. */
  readonly reading: Omit<EngineOptions, "store" | "clock">;

  private constructor(
    /** The settings in force. */
    public config: Config,
    readonly logger: Logger,
    readonly telemetry: Telemetry,
    referenceFileOf: EngineOptions["referenceFileOf"],
    reread: (() => Config) | undefined,
  ) {
    const layoutOf = layoutsOf(config.input, referenceFileOf);
    this.formats = new Formats(config.input, layoutOf, logger);
    this.reading = {
      columns: config.columns,
      logger,
      referenceFileOf,
      layoutOf,
      defaultModel: config.input.model,
      settingsOf: (model) => this.config.model(model),
    };
    const apply = async (next: Config): Promise<void> => {
      if (this.monitoring === null) this.config = next;
      else await this.monitoring.apply(next);
    };
    this.reloader = new Reloader({ started: config, reread, apply, logger });
    observeAgent(() => this.monitoring?.snapshot() ?? null);
  }

  static async open(config: Config, logger: Logger, reread?: () => Config): Promise<Shared> {
    requireModelFiles(config);
    const referenceFileOf = await readReferences(config, logger);
    return new Shared(config, logger, await startTelemetry({ version: VERSION, logger }), referenceFileOf, reread);
  }

  /** The last export reads the state, so this comes before that is closed. */
  async close(): Promise<void> {
    this.formats.close();
    await this.telemetry.shutdown();
  }
}
