import { createHash, randomUUID } from "node:crypto";
import { isInForce, MOST_SILENCES, type Silence, silenceOf, type SilenceSettings } from "../../src/alerts/silence.js";
import { InputError } from "../../src/errors.js";
import type { SilenceTable } from "../sqlite/silence-table.js";

/** The silences of the configuration and those made through the API, as one list. */
export class Silences {
  private configured: readonly Silence[] = [];
  private stored: readonly Silence[];

  constructor(
    private readonly table: SilenceTable,
    private readonly now: () => number = Date.now,
  ) {
    this.stored = table.list();
  }

  configure(settings: readonly SilenceSettings[]): void {
    this.configured = settings.map((one) => {
      const id = `config-${createHash("sha256").update(JSON.stringify(one)).digest("hex").slice(0, 12)}`;
      return silenceOf(one, { id, source: "config", from: null });
    });
  }

  all(): Silence[] {
    return [...this.configured, ...this.stored];
  }

  inForce(): Silence[] {
    const nowMs = this.now();
    return this.all().filter((silence) => isInForce(silence, nowMs));
  }

  add(settings: SilenceSettings): Silence {
    const nowMs = this.now();
    if (settings.until <= nowMs) throw new InputError("The silence would already have ended. Give a later end.");
    if (this.stored.length >= MOST_SILENCES) {
      const ended = this.stored.find(({ until }) => Date.parse(until) <= nowMs);
      if (!ended) throw new InputError(`There are already ${MOST_SILENCES} silences. Delete some first.`);
      this.table.delete(ended.id);
      this.stored = this.stored.filter((silence) => silence !== ended);
    }
    return this.save(silenceOf(settings, { id: randomUUID(), source: "api", from: new Date(nowMs).toISOString() }));
  }

  /** It is kept as ended, for destinations that have yet to reach the changes it covered. */
  end(silence: Silence): Silence {
    return this.save({ ...silence, until: new Date(this.now()).toISOString() });
  }

  private save(silence: Silence): Silence {
    this.table.save(silence);
    this.stored = [...this.stored.filter(({ id }) => id !== silence.id), silence];
    return silence;
  }
}
