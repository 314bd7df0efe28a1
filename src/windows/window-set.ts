import { type ColumnBatch, selectRows, sliceRows } from "../events/column-batch.js";
import { type ReferenceProfile, sampleCapacity } from "../profile/reference-profile.js";
import type { WindowSpec } from "../settings/units.js";
import { OpenWindow, type OpenWindowState, type WindowPlace } from "./open-window.js";

export interface WindowSetState {
  readonly spec: WindowSpec;
  readonly open: readonly OpenWindowState[];
  readonly nextSerial: number;
  readonly closedThroughMs: number;
}

export interface Placement {
  readonly placed: readonly { readonly window: OpenWindow; readonly rows: ColumnBatch }[];
  /** Rows whose time window has closed. */
  readonly late: readonly number[];
}

/** Past either of these the oldest time windows close early, so memory is bounded whatever the lateness. */
const MOST_OPEN_WINDOWS = 10_000;
const MOST_OPEN_CELLS = 16_000_000;

/** One model's open windows, and which of them each row belongs to. */
export class WindowSet {
  private readonly open = new Map<string, OpenWindow>();
  private full: { window: OpenWindow; position: number }[] = [];
  readonly spec: WindowSpec;
  private nextSerial: number;
  private closedThroughMs: number;

  constructor(
    private readonly profile: ReferenceProfile,
    state: WindowSetState,
  ) {
    ({ spec: this.spec, nextSerial: this.nextSerial, closedThroughMs: this.closedThroughMs } = state);
    for (const window of state.open) this.open.set(keyOf(window.place), OpenWindow.fromState(profile, window));
  }

  /** An empty set. Pass the set it follows, whose windows must have been taken, to carry on its numbering. */
  static start(profile: ReferenceProfile, spec: WindowSpec, previous?: WindowSet): WindowSet {
    const [nextSerial, closedThroughMs] = [previous?.nextSerial ?? 0, previous?.closedThroughMs ?? -Infinity];
    return new WindowSet(profile, { spec, open: [], nextSerial, closedThroughMs });
  }

  /** With time windows, every row must have a time. */
  place(partition: string, batch: ColumnBatch): Placement {
    return this.spec.by === "count"
      ? this.placeByCount(partition, batch, this.spec.events)
      : this.placeByTime(partition, batch, this.spec.ms);
  }

  isClosed(endMs: number): boolean {
    return endMs <= this.closedThroughMs;
  }

  /** Oldest first. */
  windows(): OpenWindow[] {
    const order = ({ place: a }: OpenWindow, { place: b }: OpenWindow): number =>
      (a.span?.startMs ?? 0) - (b.span?.startMs ?? 0) || (a.version < b.version ? -1 : 1);
    return [...this.open.values()].sort(order);
  }

  find(serial: number): OpenWindow | undefined {
    return [...this.open.values(), ...this.full.map(({ window }) => window)].find(
      ({ place }) => place.serial === serial,
    );
  }

  /** Removes the windows that are full, that end at or before the watermark, or that there is no room for. */
  takeDue(watermarkMs: number): OpenWindow[] {
    if (this.spec.by === "count")
      return this.full
        .splice(0)
        .sort((a, b) => a.position - b.position)
        .map(({ window }) => window);
    const windows = this.windows();
    const width = Math.max(1, this.profile.features.length);
    const cellsOf = (window: OpenWindow): number => width * Math.min(window.count, 2 * sampleCapacity(width));
    let cells = windows.reduce((total, window) => total + cellsOf(window), 0);
    let taken = 0;
    for (; taken < windows.length; taken++) {
      const endMs = windows[taken].place.span?.endMs ?? Infinity;
      const crowded =
        (windows.length - taken > MOST_OPEN_WINDOWS || cells > MOST_OPEN_CELLS) &&
        endMs < (windows.at(-1)?.place.span?.startMs ?? 0);
      if (endMs > Math.max(watermarkMs, this.closedThroughMs) && !crowded) break;
      this.closedThroughMs = Math.max(this.closedThroughMs, endMs);
      cells -= cellsOf(windows[taken]);
    }
    return this.remove(windows.slice(0, taken));
  }

  /** Removes unfinished windows, of one version or of all. Later rows of the same period open new ones. */
  takeUnfinished(version?: string): OpenWindow[] {
    return this.remove(this.windows().filter(({ place }) => version === undefined || place.version === version));
  }

  toState(): WindowSetState {
    const { spec, nextSerial, closedThroughMs } = this;
    return { spec, open: this.windows().map((window) => window.toState()), nextSerial, closedThroughMs };
  }

  private placeByCount(partition: string, batch: ColumnBatch, events: number): Placement {
    const placed = [];
    for (let start = 0; start < batch.length;) {
      const window = this.windowAt(batch.version, null);
      const end = Math.min(batch.length, start + events - window.count);
      const rows = sliceRows(batch, start, end);
      window.add(partition, rows);
      placed.push({ window, rows });
      if (window.count === events)
        this.full.push({ window: this.remove([window])[0], position: batch.positions[end - 1] });
      start = end;
    }
    return { placed, late: [] };
  }

  private placeByTime(partition: string, batch: ColumnBatch, ms: number): Placement {
    const byWindow = [...rowsByWindow(batch.times, ms)];
    const late = byWindow.flatMap(([startMs, indices]) => (this.isClosed(startMs + ms) ? indices : []));
    const placed = byWindow
      .filter(([startMs]) => !this.isClosed(startMs + ms))
      .map(([startMs, indices]) => {
        const window = this.windowAt(batch.version, { startMs, endMs: startMs + ms });
        const rows = indices.length === batch.length ? batch : selectRows(batch, Uint32Array.from(indices));
        window.add(partition, rows);
        return { window, rows };
      });
    return { placed, late };
  }

  private windowAt(version: string, span: WindowPlace["span"]): OpenWindow {
    const key = keyOf({ version, span });
    const window = this.open.get(key) ?? new OpenWindow(this.profile, { serial: this.nextSerial++, version, span });
    this.open.set(key, window);
    return window;
  }

  private remove(windows: OpenWindow[]): OpenWindow[] {
    for (const { place } of windows) this.open.delete(keyOf(place));
    return windows;
  }
}

export const windowStartOf = (timeMs: number, windowMs: number): number => Math.floor(timeMs / windowMs) * windowMs;

/** The rows of each time window, by its start. */
export function rowsByWindow(times: Float64Array, windowMs: number): Map<number, number[]> {
  const rowsByStart = new Map<number, number[]>();
  let currentStart = NaN;
  let current: number[] = [];
  times.forEach((time, row) => {
    const startMs = windowStartOf(time, windowMs);
    if (startMs !== currentStart) {
      currentStart = startMs;
      rowsByStart.set(startMs, (current = rowsByStart.get(startMs) ?? []));
    }
    current.push(row);
  });
  return rowsByStart;
}

function keyOf({ version, span }: Pick<WindowPlace, "version" | "span">): string {
  return `${span?.startMs ?? ""}:${version}`;
}
