import type { DriftBody, DriftRow } from "./bodies.js";
import { effectOf } from "./column-view.js";
import { DRIFTED, type DigestColumn, NO_EFFECT } from "./digest.js";
import { remembering } from "./history.js";
import { mapInTurns, type Selection } from "./selection.js";

export interface Page {
  /** Keeps the names that contain it, in any case. */
  readonly search: string;
  readonly offset: number;
  readonly limit: number;
}

interface Track {
  readonly column: DigestColumn;
  /** Each bucket's greatest stored effect, which is a drifted window's if it has one; -1 where there is none. */
  readonly concerns: Int32Array;
  /** The sum of the effects of the windows in which it drifted. */
  weight: number;
  peak: number;
}

export function matches(name: string, { search }: Pick<Page, "search">): boolean {
  return name.toLowerCase().includes(search.toLowerCase());
}

/** The heat map: columns that drifted most and longest come first, then those that came closest. */
export async function driftView({ history, groups, frame }: Selection, page: Page): Promise<DriftBody> {
  const tracks = new Map<string, Track>();
  const tracksOf = remembering((reference: string) =>
    history.columns(reference).map((column) => {
      const key = `${Number(column.output)}${column.name}`;
      const track = tracks.get(key) ?? { column, concerns: new Int32Array(groups.length).fill(-1), weight: 0, peak: 0 };
      tracks.set(key, track);
      return track;
    }),
  );
  await mapInTurns([...groups.entries()], ([bucket, group]) => {
    for (const head of group) tracksOf(head.reference).forEach((track, at) => mark(track, bucket, head.effects[at]));
  });
  const found = [...tracks.values()]
    .filter(({ column }) => matches(column.name, page))
    .sort((a, b) => b.weight - a.weight || b.peak - a.peak);
  return {
    ...frame,
    total: found.length,
    totalDrifted: found.filter(({ weight }) => weight > 0).length,
    rows: found.slice(page.offset, page.offset + page.limit).map(rowOf),
  };
}

function mark(track: Track, bucket: number, stored: number): void {
  if (stored === NO_EFFECT) return;
  if (stored > track.concerns[bucket]) track.concerns[bucket] = stored;
  if (stored > track.peak) track.peak = stored;
  if (stored >= DRIFTED) track.weight += stored - DRIFTED;
}

function rowOf({ column: { name, output }, concerns }: Track): DriftRow {
  return {
    name,
    output,
    effect: Array.from(concerns, effectOf),
    drifted: [...concerns.keys()].filter((bucket) => concerns[bucket] >= DRIFTED),
  };
}
