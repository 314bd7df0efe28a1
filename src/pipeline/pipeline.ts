import { setImmediate } from "node:timers/promises";
import {
  concatMap,
  connectable,
  from,
  interval,
  lastValueFrom,
  map,
  merge,
  type Observable,
  Subject,
  takeUntil,
} from "rxjs";
import { InputError } from "../errors.js";
import type { Rejection } from "../events/decoded.js";
import type { Engine, Happening } from "./engine.js";
import type { Receipt, Sink, SourceBatch, WireFormats } from "./source.js";

interface Work {
  readonly run: () => void;
  /** Called once the work, and any commit it led to, is done. */
  readonly done?: () => void;
  readonly commit?: true;
}

const TICK_MS = 250;
/** How long rows, and closed windows or alerts, may go unsaved. An idle state is saved too, since that expires labels. */
const SAVE_AFTER_MS = { nothing: 3_600_000, rows: 2000, news: 200 };
/** Commits take at most this share of the time, however large the state. */
const COMMIT_SHARE = 0.1;
/** Even an idle pipeline takes a step at every tick, so this long without one means that it is stuck. */
const STUCK_MS = 30_000;

/**
 * The one path that every source feeds: decode, summarise, evaluate, commit, tell. Work is done strictly in
 * turn, and each source waits for its batch, so no more than one batch per source is ever queued.
 */
export class Pipeline implements Sink {
  /** Closed windows, alert changes and model updates, each only after it is durable. */
  readonly happenings: Observable<Happening>;
  /** Rejected messages, as they are met. */
  readonly rejections = new Subject<Rejection>();
  /** Settles when the pipeline has stopped; rejects when a step failed, after which nothing more is saved. */
  readonly stopped: Promise<unknown>;
  private readonly work = new Subject<Work>();
  private readonly stopping = new Subject<void>();
  private readonly waiting = new Set<(error: Error) => void>();
  private refusal: Error | null = null;
  private committedAt = performance.now();
  private commitCostMs = 0;
  private steppedAt = performance.now();

  constructor(
    private readonly engine: Engine,
    private readonly formats?: WireFormats,
  ) {
    const ticks = interval(TICK_MS).pipe(
      takeUntil(this.stopping),
      map((): Work => ({ run: () => engine.advance() })),
    );
    const happenings = connectable(
      merge(this.work, ticks).pipe(
        concatMap((work) => this.perform(work)),
        concatMap((told) => from(told)),
      ),
    );
    this.happenings = happenings;
    this.stopped = lastValueFrom(happenings, { defaultValue: undefined });
    this.stopped.catch((error: Error) => {
      this.refusal = error;
      for (const reject of this.waiting) reject(error);
    });
    happenings.connect();
  }

  get isStuck(): boolean {
    return performance.now() - this.steppedAt > STUCK_MS;
  }

  async push(batch: SourceBatch): Promise<Receipt> {
    const receipts: Receipt[] = [];
    // Decoding needs no state, so it takes no turn, and what it waits for holds up nothing else.
    for await (const slice of this.engine.decoder.slices(batch, this.formats)) {
      const receipt = await this.inTurn(() => this.engine.ingest(slice, slice.decoded));
      for (const rejection of receipt.rejections) this.rejections.next(rejection);
      receipts.push(receipt);
    }
    return {
      accepted: receipts.reduce((total, { accepted }) => total + accepted, 0),
      rejections: receipts.flatMap(({ rejections }) => rejections),
    };
  }

  /** Runs a change between two batches and commits it. An InputError from `change` reaches the caller alone. */
  async transact<Result>(change: () => Result): Promise<Result> {
    const attempt = (): (() => Result) => {
      try {
        const result = change();
        return () => result;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return () => {
          throw error;
        };
      }
    };
    return (await this.inTurn(attempt, true))();
  }

  /** Saves what is unsaved and stops. Sources must have stopped first. */
  async stop(): Promise<void> {
    if (this.refusal === null) {
      this.work.next({ run: () => {}, commit: true });
      this.refusal = new Error("The pipeline has stopped.");
      this.stopping.next();
      this.work.complete();
    }
    await this.stopped;
  }

  nextOffset(partition: string): string | undefined {
    return this.engine.progress.offsets.get(partition);
  }

  logId(partition: string): string | undefined {
    return this.engine.progress.logIds.get(partition);
  }

  durableOffset(partition: string): string | undefined {
    return this.engine.durableOffset(partition);
  }

  setBacklog(partition: string, messages: number): void {
    this.engine.progress.backlog.set(partition, messages);
  }

  /** Runs a step between two batches. The next commit saves it, or with `commit` one that is made at once. */
  inTurn<Result>(step: () => Result, commit?: true): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.refusal !== null) return reject(this.refusal);
      let result: Result;
      this.waiting.add(reject);
      const done = (): void => {
        this.waiting.delete(reject);
        resolve(result);
      };
      this.work.next({ run: () => void (result = step()), done, commit });
    });
  }

  private async perform({ run, done, commit }: Work): Promise<Happening[]> {
    // Lets probes and scrapes in between batches, even when a source always has another ready.
    await setImmediate();
    run();
    const start = performance.now();
    const waitMs = Math.max(SAVE_AFTER_MS[this.engine.unsaved], this.commitCostMs / COMMIT_SHARE);
    let told: Happening[] = [];
    if (commit || start - this.committedAt >= waitMs) {
      told = this.engine.commit();
      await this.engine.saved();
      this.committedAt = performance.now();
      this.commitCostMs = this.committedAt - start;
    }
    this.steppedAt = performance.now();
    done?.();
    return told;
  }
}
