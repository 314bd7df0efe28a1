import type { AlertBookState } from "../alerts/alert-book.js";
import { InputError } from "../errors.js";
import { type ColumnBatch, concatBatches, rowRange, selectRows } from "../events/column-batch.js";
import type { Rejection } from "../events/decoded.js";
import { learnProfile, type Reference, referenceId, type ReferenceProfile } from "../profile/reference-profile.js";
import type { ReferenceRows } from "../profile/reference-rows.js";
import { EventClock, type EventClockState } from "../windows/event-clock.js";
import { Admission } from "./admission.js";
import { fileDigest, fileFits, fileHasOutputs, referenceOfPeriod, spelledAs, withFile } from "./model-reference.js";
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
  readonly isReplay: boolean;
  /** Applies today's ignored features and missing values to rows that were stored under other ones. */
  clean(rows: ColumnBatch): ColumnBatch;
  onPinned(profile: ReferenceProfile, unusedFile: boolean): void;
}

/** One model's whole life: warming up, then windows against a pinned reference. */
export class ModelStream {
  /** Null while warming up. */
  windows: ModelWindows | null = null;
  readonly clock: EventClock;
  private warmUp: WarmUp;
  private readonly admission = new Admission();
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
    const file = context.referenceFile && spelledAs(context.referenceFile, profile.sample);
    this.applySettings(
      file && this.fileDigest !== state.fileDigest && fileFits(file, profile.sample) ? file : undefined,
    );
  }

  get warmUpCount(): number {
    return this.warmUp.count;
  }

  /** Returns the rows that could not be used. */
  ingest({ partition, batches }: Arrival, nowMs: number): Rejection[] {
    const { windows } = this;
    const versions =
      windows?.liveVersions() ?? this.warmUp.arrivals.flatMap((held) => held.batches.map(({ version }) => version));
    const { usable, rejections } = this.admission.admit(
      batches,
      versions,
      this.context.settings().window.by === "time",
    );
    for (const { times } of usable) this.clock.observe(times, nowMs);
    if (windows === null && usable.length > 0) this.warmUp.add({ partition, batches: usable });
    const late = usable.flatMap((batch) =>
      rejectRows(batch, windows?.place(partition, batch, nowMs) ?? [], "late", TOO_LATE),
    );
    return [...rejections, ...late];
  }

  /** Pins a reference if there now can be one, and says whether it did. `unread` is null once the input has ended. */
  endWarmUp(nowMs: number, unread: ReadonlyMap<string, number> | null): boolean {
    const first = this.warmUp.arrivals.at(0)?.batches[0];
    if (first === undefined) return false;
    const referenceFile = this.context.referenceFile && spelledAs(this.context.referenceFile, first);
    const file = referenceFile && fileFits(referenceFile, first) ? referenceFile : null;
    if (file !== null && fileHasOutputs(file, first)) this.pin({ inputs: file, scored: null });
    else {
      const events = this.warmUp.reference(this.context.settings(), unread, this.context.isReplay);
      if (events === null) return false;
      this.pin(file === null ? { inputs: events, scored: null } : { inputs: file, scored: events });
    }
    const { arrivals } = this.warmUp;
    this.warmUp = new WarmUp();
    for (const { partition, batches } of arrivals)
      for (const batch of batches) this.windows?.place(partition, batch, nowMs);
    return true;
  }

  finish(nowMs: number): void {
    this.endWarmUp(nowMs, null);
    this.windows?.finish();
  }

  /** Learns the profile again if the settings that shape it have changed, or there is a new file. */
  applySettings(newFile?: ReferenceRows): void {
    if (this.windows === null) return;
    const stored = this.context.store.references.rows(this.context.name) ?? this.fileAsReference(this.windows.profile);
    if (stored === undefined) return this.windows.restart(this.windows.profile);
    const { inputs, scored } = newFile ? withFile(stored, newFile) : stored;
    const clean = (part: ReferenceRows): ReferenceRows => ({ ...part, rows: this.context.clean(part.rows) });
    this.pin({ inputs: clean(inputs), scored: scored && clean(scored) });
  }

  /** Makes the closed windows of a period the reference. */
  pinPeriod(fromMs: number, toMs: number): void {
    const { name, store } = this.context;
    if (this.windows === null)
      throw new InputError(`Model "${name}" is still warming up, so it has no closed windows to pin.`);
    if (!store.keepsRows)
      throw new InputError("A period is pinned from its sampled rows, and retention.rows is false.");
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
    if (rows === 0)
      return [this.context.referenceFile?.rows, this.windows?.profile.sample].find((some) => some?.length) ?? null;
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

  /** When the reference's rows were not stored, a file that has all of its columns can stand for them. */
  private fileAsReference({ sample, outputs }: ReferenceProfile): Reference | undefined {
    const file = this.context.referenceFile && spelledAs(this.context.referenceFile, sample);
    const isWhole = file && fileFits(file, sample) && outputs.every(({ schema }) => file.rows.outputs.has(schema.name));
    return isWhole ? { inputs: file, scored: null } : undefined;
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

const TOO_LATE = "The event's window had already closed. Raise lateness to wait longer.";
