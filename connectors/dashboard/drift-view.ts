import type { DriftBody, DriftRow } from "./bodies.js";
import { DRIFTED, type DigestColumn, NO_EFFECT, SHARE_SCALE } from "./digest.js";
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
  /** By bucket; -1 where there is none. */
  readonly effects: Int16Array;
  readonly drifted: Uint8Array;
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
      const [effects, drifted] = [new Int16Array(groups.length).fill(-1), new Uint8Array(groups.length)];
      const track = tracks.get(key) ?? { column, effects, drifted, weight: 0, peak: 0 };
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
  const effect = stored & ~DRIFTED;
  if (effect > track.effects[bucket]) track.effects[bucket] = effect;
  if (effect > track.peak) track.peak = effect;
  if (stored < DRIFTED) return;
  track.drifted[bucket] = 1;
  track.weight += effect;
}

function rowOf({ column: { name, output }, effects, drifted }: Track): DriftRow {
  return {
    name,
    output,
    effect: Array.from(effects, (effect) => (effect < 0 ? null : effect / SHARE_SCALE)),
    drifted: [...drifted.keys()].filter((bucket) => drifted[bucket] === 1),
  };
}
