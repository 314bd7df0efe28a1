import type { Rejection } from "../events/decoded.js";
import type { Engine } from "../pipeline/engine.js";
import { Hearing, type Pace } from "./hearing.js";
import { type Delta, type Directions, type Recipe, type Standing, UNSEEN } from "./protocol.js";

/** Feeds readers' deltas to the one engine that sees the whole traffic. */
export class Merger {
  deltasOffset: string | null;
  private readonly rewinds: Map<string, Omit<Standing, "next">>;
  readonly hearing: Hearing;

  constructor(
    private readonly engine: Engine,
    saved: Directions,
    pace: Pace,
  ) {
    this.hearing = new Hearing(engine.progress.backlog, pace);
    this.deltasOffset = saved.deltasOffset;
    this.rewinds = new Map(saved.partitions);
  }

  /** "rewound" means that the reader must read the stretch again, which it learns from the next commit. */
  take(delta: Delta, nowMs: number): "stale" | "rewound" | readonly Rejection[] {
    const { partition, decoded, from, to, logId, gap } = delta;
    const { next, epoch, rawBefore } = this.standingOf(partition);
    if (delta.epoch !== epoch) return "stale";
    const follows = from === next;
    if (!follows || (decoded !== null && !this.engine.canMerge(decoded.batches))) {
      this.rewinds.set(partition, { epoch: epoch + 1, rawBefore: follows ? Number(to) : rawBefore });
      this.hearing.lose(partition);
      return "rewound";
    }
    // A recreated topic starts from 0 again, where the old mark would mean nothing.
    if (Number(to) < Number(from)) this.rewinds.set(partition, { epoch, rawBefore: 0 });
    if (decoded !== null) this.hearing.noteRows(partition, nowMs);
    const rejections = decoded
      ? this.engine.ingest({ partition, nextOffset: to ?? undefined, logId, gap }, decoded).rejections
      : [];
    this.hearing.noteReport(partition, delta.backlog, nowMs);
    return rejections;
  }

  directions(): Directions {
    const partitions = new Set([...this.engine.progress.offsets.keys(), ...this.rewinds.keys()]);
    const recipes = [...this.engine.models].flatMap(([name, { windows }]): [string, Recipe][] =>
      windows?.spec.by === "time" ? [[name, { reference: windows.profile.id, windowMs: windows.spec.ms }]] : [],
    );
    return {
      partitions: new Map([...partitions].map((partition) => [partition, this.standingOf(partition)])),
      recipes: new Map(recipes),
      deltasOffset: this.deltasOffset,
    };
  }

  private standingOf(partition: string): Standing {
    const { epoch, rawBefore } = this.rewinds.get(partition) ?? UNSEEN;
    const { offsets, logIds } = this.engine.progress;
    return { next: offsets.get(partition) ?? null, logId: logIds.get(partition), epoch, rawBefore };
  }
}
