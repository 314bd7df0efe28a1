import type { AlertBookState } from "../alerts/alert-book.js";
import { InputError } from "../errors.js";
import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import type { LateLabel, Rejection } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import { learnProfile, type Reference, referenceId, type ReferenceProfile } from "../profile/reference-profile.js";
import type { ReferenceRows } from "../profile/reference-rows.js";
import { warmUpEvents } from "../settings/model-settings.js";
import { EventClock, type EventClockState } from "../windows/event-clock.js";
import { fileDigest, fileFits, fileHasOutputs, referenceOfPeriod, withFile } from "./model-reference.js";
import { type ModelContext, ModelWindows, type ModelWindowsState } from "./model-windows.js";
import { rejectRows } from "./reject-rows.js";
import { type Arrival, WarmUp, type WarmUpState } from "./warm-up.js";

export interface ModelStreamState {
  readonly warmUp: WarmUpState;
  readonly windows: ModelWindowsState | null;
  readonly alerts: AlertBookState;
  readonly clock: EventClockState;
  /** Of the reference file as last seen, so that a period the user has pinned since is not undone by a restart. */
  readonly fileDigest: string | null;
}

export interface StreamContext extends ModelContext {
  readonly referenceFile: ReferenceRows | undefined;
  onPinned(profile: ReferenceProfile, unusedFile: boolean): void;
}

/** One model's whole life: warming up, then windows against a pinned reference. */
export class ModelStream {
  /** Null while warming up. */
  windows: ModelWindows | null = null;
  readonly clock: EventClock;
  private warmUp: WarmUp;
  private readonly fileDigest: string | null;

  constructor(
    readonly context: StreamContext,
    nowMs: number,
    state?: ModelStreamState,
  ) {
    this.clock = new EventClock(nowMs, state?.clock);
    this.warmUp = new WarmUp(state?.warmUp);
    this.fileDigest = fileDigest(context.referenceFile);
    const profile = context.store.references.profile(context.name);
    if (!state?.windows || profile === undefined) return;
    this.windows = new ModelWindows(context, profile, state.windows);
    const file = context.referenceFile;
    this.applySettings(
      file && this.fileDigest !== state.fileDigest && fileFits(file, profile.sample) ? file : undefined,
    );
  }

  get warmUpCount(): number {
    return this.warmUp.count;
  }

  /** Returns the rows that could not be used. */
  ingest({ partition, batches }: Arrival, nowMs: number): Rejection[] {
    const rejections: Rejection[][] = [];
    const versions = new Set(
      this.windows?.liveVersions() ??
        this.warmUp.arrivals.flatMap((held) => held.batches.map(({ version }) => version)),
    );
    const usable = batches.flatMap((batch) => {
      if (!versions.has(batch.version) && versions.size >= LIMITS.versions) {
        rejections.push(rejectRows(batch, rowRange(0, batch.length), "limit", TOO_MANY_VERSIONS));
        return [];
      }
      versions.add(batch.version);
      if (this.context.settings().window.by === "count" || !batch.times.some(Number.isNaN)) return [batch];
      const rows = rowRange(0, batch.length);
      rejections.push(
        rejectRows(
          batch,
          rows.filter((row) => Number.isNaN(batch.times[row])),
          "invalid",
          NO_TIME,
        ),
      );
      const timed = rows.filter((row) => !Number.isNaN(batch.times[row]));
      return timed.length === 0 ? [] : [selectRows(batch, timed)];
    });
    for (const { times } of usable) this.clock.observe(times, nowMs);
    const { windows } = this;
    if (windows !== null) {
      for (const batch of usable)
        rejections.push(rejectRows(batch, windows.place(partition, batch, nowMs), "late", TOO_LATE));
    } else if (usable.length > 0) {
      this.warmUp.add({ partition, batches: usable });
      this.endWarmUp(nowMs, false);
    }
    return rejections.flat();
  }

  addLabels(labels: readonly LateLabel[], nowMs: number): void {
    const joined = this.context.store.labels.addLabels(this.context.name, labels, nowMs);
    this.windows?.credit(joined);
  }

  finish(nowMs: number): void {
    if (this.windows === null) this.endWarmUp(nowMs, true);
    this.windows?.finish();
  }

  /** Learns the profile again if the settings that shape it have changed, or there is a new file. */
  applySettings(newFile?: ReferenceRows): void {
    const stored = this.windows && this.context.store.references.rows(this.context.name);
    if (stored) this.pin(newFile ? withFile(stored, newFile) : stored);
  }

  /** Makes the closed windows of a period the reference. */
  pinPeriod(fromMs: number, toMs: number): void {
    const { name, store } = this.context;
    if (this.windows === null)
      throw new InputError(`Model "${name}" is still warming up, so it has no closed windows to pin.`);
    this.pin(referenceOfPeriod(store.windows.summaries(name, { fromMs, toMs }), fromMs, toMs));
  }

  /**
   * About `most` of the latest rows, of one version or of all; null when there are none.
   * A caller that can leave out other versions' `summaries` saves their decoding.
   */
  recentRows(
    most: number,
    version?: string,
    summaries = this.context.store.windows.summaries(this.context.name),
  ): ColumnBatch | null {
    const isWanted = (batch: ColumnBatch): boolean => version === undefined || batch.version === version;
    const batches = (this.windows?.openRows() ?? this.warmUp.arrivals.flatMap((held) => held.batches)).filter(isWanted);
    let rows = batches.reduce((total, batch) => total + batch.length, 0);
    for (const { sample } of summaries) {
      if (rows >= most) break;
      if (sample.rows === null || !isWanted(sample.rows)) continue;
      batches.push(sample.rows);
      rows += sample.rows.length;
    }
    if (rows === 0 && version !== undefined) return null;
    if (rows === 0) return this.context.referenceFile?.rows ?? this.windows?.profile.sample ?? null;
    const all = concatBatches(batches);
    return selectRows(
      all,
      rowRange(0, all.length)
        .sort((a, b) => all.sampleKeys[a] - all.sampleKeys[b])
        .subarray(0, most),
    );
  }

  toState(): ModelStreamState {
    return {
      warmUp: this.warmUp.arrivals,
      windows: this.windows?.toState() ?? null,
      alerts: this.context.book.toState(),
      clock: this.clock.toState(),
      fileDigest: this.fileDigest,
    };
  }

  private endWarmUp(nowMs: number, inputEnded: boolean): void {
    const { referenceFile } = this.context;
    const first = this.warmUp.arrivals.at(0)?.batches[0];
    if (first === undefined) return;
    const file = referenceFile && fileFits(referenceFile, first) ? referenceFile : null;
    const needed = warmUpEvents(this.context.settings());
    if (file !== null && fileHasOutputs(file, first)) this.pin({ inputs: file, scored: null });
    else {
      const events = inputEnded || this.warmUp.count >= needed ? this.warmUp.firstEvents(needed) : null;
      if (events === null) return;
      this.pin(file === null ? { inputs: events, scored: null } : { inputs: file, scored: events });
    }
    const { arrivals } = this.warmUp;
    this.warmUp = new WarmUp();
    for (const { partition, batches } of arrivals)
      for (const batch of batches) this.windows?.place(partition, batch, nowMs);
  }

  private pin(reference: Reference): void {
    const { name, store, referenceFile } = this.context;
    const settings = this.context.settings();
    const known = this.windows?.profile;
    const profile = known?.id === referenceId(reference, settings) ? known : learnProfile(reference, settings);
    if (this.windows === null) this.windows = new ModelWindows(this.context, profile);
    else this.windows.restart(profile);
    if (profile === known) return;
    store.references.save(name, profile, reference);
    this.context.onPinned(profile, referenceFile !== undefined && reference.inputs.origin === "first events");
  }
}

const NO_TIME = "The event has no time, and windows are by time. Give it one, or use windows by count.";
const TOO_LATE = "The event's window had already closed. Raise lateness to wait longer.";
const TOO_MANY_VERSIONS = `The model already has traffic from ${LIMITS.versions} versions. Check that "version" is not an id or a time.`;
