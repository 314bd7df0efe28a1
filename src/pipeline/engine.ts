import type { Alert } from "../alerts/alert.js";
import { AlertBook, type AlertChange } from "../alerts/alert-book.js";
import type { AuditRecord } from "../audit/report.js";
import type { CallLayout } from "../events/calls/half.js";
import { withMissing, withoutFeatures } from "../events/clean-batch.js";
import { type ColumnBatch, rowRange } from "../events/column-batch.js";
import type { Decoded, Rejection } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import { groupBy } from "../group-by.js";
import type { Logger } from "../logger.js";
import type { WindowReport } from "../evaluation/report.js";
import type { ReferenceRows } from "../profile/reference-rows.js";
import type { ModelSettings } from "../settings/model-settings.js";
import { isSummarised } from "../windows/summarised-batch.js";
import { logFirstWindow, logPinned } from "./blind-spots.js";
import { Decoder, type DecoderOptions } from "./decoder.js";
import { ModelStream, type ModelStreamState } from "./model-stream.js";
import { alertOnAudit, endSilence, watchForSilence } from "./outright-alerts.js";
import { pairHalves, rejectUnpaired } from "./pairing.js";
import { Progress } from "./progress.js";
import { fingerprintsOf, RecentEvents } from "./recent-events.js";
import { rejectRows } from "./reject-rows.js";
import type { Receipt, Step } from "./source.js";
import type { Store } from "./store.js";

/** A live clock lets idle partitions and silent models be noticed. A replay has none: only event time moves. */
export interface LiveClock {
  now(): number;
  /** Measures every wait, so that a step of `now` ends none. Leave it out only if `now` never steps. */
  steadyMs?(): number;
  /** How long a caught-up partition may send nothing before windows stop waiting for it. */
  readonly idleMs: number;
  /** False while a source has yet to say what it holds, when quiet proves nothing. */
  sourcesReady(): boolean;
}

export interface EngineOptions extends DecoderOptions {
  readonly store: Store;
  readonly clock: LiveClock | null;
  readonly logger: Logger;
  readonly layoutOf?: (model: string) => CallLayout;
  /** Set when replicas read the partitions. A window then keeps one summary, since the state travels at each commit. */
  readonly merges?: boolean;
  settingsOf(model: string): ModelSettings;
  readonly referenceFileOf: (model: string) => ReferenceRows | undefined;
}

/** What has become durable. */
export type Happening =
  | { readonly type: "window"; readonly report: WindowReport }
  | { readonly type: "alert"; readonly alert: Alert; readonly change: AlertChange }
  | { readonly type: "update"; readonly model: string; readonly version: string };

const LIVE_LATENESS_MS = 30_000;
const ABANDONED_MS = 3_600_000;
const TOO_MANY_MODELS = `There are already ${LIMITS.models} models. Check that "model" is not an id or a version.`;
const TOO_MANY_AUDITS = `${LIMITS.queuedAudits} audits are already waiting. Send the update again when they are done.`;

/** All monitoring state, behind synchronous steps. The pipeline decides when each is taken. */
export class Engine {
  readonly progress: Progress;
  readonly models = new Map<string, ModelStream>();
  readonly decoder: Decoder;
  private readonly recent: RecentEvents;
  private durableOffsets: ReadonlyMap<string, string>;
  private readonly changed = new Set<ModelStream>();
  private happenings: Happening[] = [];
  private progressed = false;
  private readonly steadyOriginMs: number;

  constructor(private readonly options: EngineOptions) {
    this.decoder = new Decoder(options);
    // A file is no producer, and its rows are all meant.
    this.recent = new RecentEvents(options.clock === null ? 0 : options.store.recent.capacity);
    for (const fingerprints of options.store.recent.load()) for (const one of fingerprints) this.recent.add(one);
    const { progress, models } = options.store.load();
    this.steadyOriginMs = (progress?.steadyMs ?? this.now()) - (options.clock?.steadyMs?.() ?? 0);
    this.progress = new Progress(this.steady(), progress);
    this.durableOffsets = new Map(this.progress.offsets);
    for (const [name, state] of models) this.addModel(name, state);
  }

  /** Whether a commit has anything to save, and whether someone is waiting to hear of it. */
  get unsaved(): "nothing" | "rows" | "news" {
    return this.happenings.length > 0 ? "news" : this.progressed || this.changed.size > 0 ? "rows" : "nothing";
  }

  durableOffset(partition: string): string | undefined {
    return this.durableOffsets.get(partition);
  }

  /** Whether every summary among the batches fits its window, and holds no event that has been counted. */
  canMerge(batches: readonly ColumnBatch[]): boolean {
    return batches
      .filter(isSummarised)
      .every(
        (batch) =>
          this.models.get(batch.model)?.windows?.canMerge(batch) &&
          !fingerprintsOf(batch).some((fingerprint) => this.recent.has(fingerprint)),
      );
  }

  ingest(step: Step, arrived: Decoded): Receipt {
    const { store } = this.options;
    const { partition } = step;
    const decoded = this.pair(partition, arrived);
    const [nowMs, steadyMs] = [this.now(), this.steady()];
    const refused: Rejection[][] = [];
    const refuse = (position: number, message: object, detail = TOO_MANY_MODELS): void =>
      void refused.push([{ reason: "limit", detail, position, payload: JSON.stringify(message) }]);

    this.progress.observe(partition, arrived.batches, steadyMs);
    const { fresh, repeats, keep } = this.recent.sift(decoded.batches);
    refused.push([...repeats]);
    for (const [name, batches] of groupBy(fresh, ({ model }) => model)) {
      const model = this.modelNamed(name);
      if (model === null)
        refused.push(
          batches.flatMap((batch) => rejectRows(batch, rowRange(0, batch.length), "limit", TOO_MANY_MODELS)),
        );
      else {
        endSilence(model, nowMs);
        refused.push(model.ingest({ partition, batches }, steadyMs));
      }
    }
    store.recent.add(keep(refused.flat()));
    for (const [name, labels] of groupBy(decoded.labels, ({ model }) => model)) {
      // A label may wait for a model that has yet to be seen, but it does not make one.
      const joined = store.labels.addLabels(name, labels, steadyMs);
      if (joined.length > 0) this.modelNamed(name)?.windows?.credit(joined);
    }
    for (const update of decoded.updates) {
      const { position, ...message } = update;
      if (this.modelNamed(update.model) === null) refuse(position, message);
      else if (!store.queueAudit(update, nowMs)) refuse(position, message, TOO_MANY_AUDITS);
      else this.happenings.push({ type: "update", model: update.model, version: update.version });
    }

    const decodedCount = decoded.batches.reduce(
      (total, batch) => total + batch.length,
      decoded.labels.length + decoded.updates.length,
    );
    const accepted = decodedCount - refused.flat().length;
    const rejections = [...decoded.rejections, ...refused.flat()].sort((a, b) => a.position - b.position);
    this.progress.accepted += accepted;
    this.setAside(partition, rejections);
    this.progress.move(step, nowMs);
    this.progressed = true;
    this.advance();
    return { accepted, rejections };
  }

  /** Ends warm-ups, closes the windows that are due, and notices silence. */
  advance(): void {
    const { clock } = this.options;
    const [nowMs, steadyMs] = [this.now(), this.steady()];
    const idleMs = clock?.sourcesReady() ? clock.idleMs : Infinity;
    const partitionsMs = this.progress.timeMs(steadyMs, idleMs);
    const caughtUp =
      idleMs !== Infinity && [...this.progress.backlog.values()].every((messages) => messages < Infinity);
    const unread = this.progress.unread();
    // The other half may be among the unread messages, however long ago this one came.
    this.expireHalves(steadyMs, idleMs === Infinity ? -Infinity : Math.min(...unread.values()));
    for (const model of this.models.values()) {
      if (model.endWarmUp(steadyMs, unread)) this.changed.add(model);
      const ownMs = model.clock.isIdle(steadyMs, idleMs) ? model.clock.coastingTimeMs(steadyMs) : model.clock.timeMs;
      // A producer whose clock runs ahead must not close the windows that others are still filling.
      const reachedMs = Math.min(partitionsMs, ownMs, clock === null ? Infinity : nowMs);
      const latenessMs = model.context.settings().lateness ?? (clock === null ? Infinity : LIVE_LATENESS_MS);
      const closedBefore = model.windows?.closedCount;
      model.windows?.closeDue(latenessMs === Infinity ? -Infinity : reachedMs - latenessMs);
      if (model.windows?.closedCount !== closedBefore || (caughtUp && watchForSilence(model, steadyMs, nowMs)))
        this.changed.add(model);
    }
  }

  /** At the end of a replay: closes every window. Returns the first of the halves that were left unpaired. */
  finish(): Rejection[] {
    for (const name of this.models.keys()) this.modelNamed(name)?.finish(this.steady());
    const first = this.expireHalves(Infinity, Infinity);
    while (this.options.store.pairs.waiting > 0) this.expireHalves(Infinity, Infinity);
    return first;
  }

  /** Takes up settings that have been reloaded. */
  applySettings(): void {
    for (const name of this.models.keys()) this.modelNamed(name)?.applySettings();
  }

  pinPeriod(model: string, fromMs: number, toMs: number): void {
    this.modelNamed(model)?.pinPeriod(fromMs, toMs);
  }

  noteAudit(record: AuditRecord): void {
    const model = this.modelNamed(record.model);
    if (model !== null) alertOnAudit(model, record, this.now());
  }

  /** Saves everything in one transaction, and returns what may now be told. */
  commit(): Happening[] {
    const states = new Map([...this.changed].map((model) => [model.context.name, model.toState()]));
    const steadyMs = this.steady();
    this.options.store.commit(this.progress.toState(steadyMs), states, steadyMs);
    this.durableOffsets = new Map(this.progress.offsets);
    this.changed.clear();
    this.progressed = false;
    return this.happenings.splice(0);
  }

  /** Settles when the last commit is durable wherever the state is kept. */
  saved(): Promise<void> {
    return this.options.store.saved();
  }

  /** Replaces halves with the rows of the calls they complete. What has no halves is returned as it is. */
  protected pair(partition: string, decoded: Decoded): Decoded {
    if (decoded.halves === undefined || decoded.halves.length === 0) return decoded;
    const { store, layoutOf = () => ({}) } = this.options;
    const nowMs = this.steady();
    this.progress.observe(partition, [{ times: Float64Array.from(decoded.halves, ({ timeMs }) => timeMs) }], nowMs);
    const state = { pairs: store.pairs, tally: this.progress.pairs, nowMs };
    return pairHalves(decoded, state, this.decoder.optionsFor(partition), layoutOf);
  }

  private expireHalves(nowMs: number, readToMs: number): Rejection[] {
    return this.options.store.pairs.expire(nowMs, readToMs).map((unpaired) => {
      const rejection = rejectUnpaired(unpaired);
      this.progress.pairs[unpaired.half.side === "request" ? "unpairedRequests" : "unpairedResponses"]++;
      this.setAside(unpaired.partition, [rejection]);
      return rejection;
    });
  }

  private setAside(partition: string, rejections: readonly Rejection[]): void {
    if (rejections.length === 0) return;
    const { rejected } = this.progress;
    for (const { reason } of rejections) rejected.set(reason, (rejected.get(reason) ?? 0) + 1);
    this.options.store.addDeadLetters(partition, rejections, this.now());
    this.progressed = true;
  }

  private now(): number {
    return this.options.clock?.now() ?? 0;
  }

  /** The time that agents have run on this state, added to the wall time at which it was made. */
  private steady(): number {
    const { clock } = this.options;
    return clock?.steadyMs ? Math.floor(this.steadyOriginMs + clock.steadyMs()) : this.now();
  }

  /** The model, marked as changed; null when it is new and there is no room. */
  private modelNamed(name: string): ModelStream | null {
    const model = this.models.get(name) ?? (this.makeRoom() ? this.addModel(name) : null);
    if (model !== null) this.changed.add(model);
    return model;
  }

  /** At the cap, a model that never got past warming up and has long been quiet gives up its place. */
  private makeRoom(): boolean {
    if (this.models.size < LIMITS.models) return true;
    const abandoned = [...this.models.values()].find(
      ({ windows, clock, context }) =>
        windows === null && clock.isIdle(this.steady(), ABANDONED_MS) && context.book.open().length === 0,
    );
    if (abandoned === undefined) return false;
    this.changed.delete(abandoned);
    this.progress.evicted.models++;
    this.options.store.forgetModel(abandoned.context.name);
    return this.models.delete(abandoned.context.name);
  }

  private addModel(name: string, state?: ModelStreamState): ModelStream {
    const { store, logger } = this.options;
    const saveAlert = (alert: Alert, change: AlertChange): void => {
      store.saveAlert(alert, change, this.now());
      this.happenings.push({ type: "alert", alert, change });
    };
    const model = new ModelStream(
      {
        name,
        store,
        book: new AlertBook(saveAlert, state?.alerts),
        referenceFile: this.options.referenceFileOf(name),
        merges: this.options.merges ?? false,
        isReplay: this.options.clock === null,
        clean: (rows) => withMissing(withoutFeatures(rows, this.options.columns.ignore), this.decoder.missing),
        settings: () => this.options.settingsOf(name),
        onWindow: (report) => {
          if (report.sequence === 0) logFirstWindow(logger, report, this.options.settingsOf(name));
          this.happenings.push({ type: "window", report });
        },
        onEvicted: () => void this.progress.evicted.versions++,
        onPinned: (profile, unusedFile) => logPinned(logger, name, profile, this.options.settingsOf(name), unusedFile),
      },
      this.steady(),
      state,
    );
    this.models.set(name, model);
    this.changed.add(model);
    return model;
  }
}
