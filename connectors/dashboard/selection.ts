// The windows of a range, grouped into a bounded number of buckets.
import { setImmediate as nextTurn } from "node:timers/promises";
import type { WindowReport } from "../../src/evaluation/report.js";
import type { Period } from "../sqlite/window-table.js";
import type { Bucket, Bucketed, ShownWindow } from "./bodies.js";
import type { WindowHead } from "./digest.js";
import { type History, remembering } from "./history.js";

export interface Range extends Period {
  readonly version?: string;
}

export interface Selection {
  readonly history: History;
  readonly heads: readonly WindowHead[];
  /** The windows of each bucket. */
  readonly groups: readonly (readonly WindowHead[])[];
  readonly frame: Bucketed;
}

export const MOST_BUCKETS = 120;
export const ALL_TIME: Range = { fromMs: -Infinity, toMs: Infinity };

const TURN_MS = 8;
const STEPS_MS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 28_800, 43_200].map(
  (seconds) => seconds * 1000,
);
const DAY_MS = 86_400_000;

/** Maps a long list, letting ingestion have the event loop every few milliseconds. */
export async function mapInTurns<Item, Value>(items: readonly Item[], map: (item: Item) => Value): Promise<Value[]> {
  const values: Value[] = [];
  let turnEndsAt = performance.now() + TURN_MS;
  for (const item of items) {
    values.push(map(item));
    if (performance.now() < turnEndsAt) continue;
    await nextTurn();
    turnEndsAt = performance.now() + TURN_MS;
  }
  return values;
}

export async function select(history: History, range: Range): Promise<Selection> {
  const heads = (await mapInTurns(history.sequences(range), (sequence) => history.head(sequence))).filter(
    (head): head is WindowHead => head !== undefined && (range.version ?? head.version) === head.version,
  );
  const axis = followOneAnother(heads) ? "time" : "window";
  const groups = axis === "time" ? groupByTime(heads) : groupInOrder(heads);
  return { history, heads, groups, frame: { format: 1, model: history.model, axis, buckets: groups.map(bucketOf) } };
}

/** A column's place in each window's digest; -1 where the window's reference lacks it. */
export function locator(history: History, name: string, output: boolean): (head: WindowHead) => number {
  const placeIn = remembering((reference: string) =>
    history.columns(reference).findIndex((column) => column.name === name && column.output === output),
  );
  return ({ reference }) => placeIn(reference);
}

/** The first item with the greatest score. */
export function greatest<Item>(items: readonly Item[], score: (item: Item) => number): Item | undefined {
  return items.length === 0 ? undefined : items.reduce((best, item) => (score(item) > score(best) ? item : best));
}

/** Leaves out stubs, such as a file's last window, whose figures are mostly chance. */
export function fullWindows(heads: readonly WindowHead[]): WindowHead[] {
  const meanCount = heads.reduce((total, { count }) => total + count, 0) / heads.length;
  return heads.filter(({ count }) => count >= meanCount / 4);
}

/** The report of the chosen window, or else of the selection's last. */
export function shownReport({ history, heads }: Selection, chosen?: number): WindowReport | undefined {
  const sequence = chosen ?? heads.at(-1)?.sequence;
  return sequence === undefined ? undefined : history.report(sequence);
}

export function shownWindow(report: WindowReport | undefined): ShownWindow | null {
  if (report === undefined) return null;
  const { sequence, version, start, end, count } = report;
  return { sequence, version, start, end, count };
}

/** False for windows by count over unordered times, or over events that all came at once. */
function followOneAnother(heads: readonly WindowHead[]): boolean {
  const latestOf = new Map<string, WindowHead>();
  let overlapping = 0;
  for (const head of heads) {
    if (head.startMs === null || head.endMs === null) return false;
    const earlierEnd = latestOf.get(head.version)?.endMs ?? -Infinity;
    if (earlierEnd >= (head.startMs + head.endMs) / 2) overlapping++;
    latestOf.set(head.version, head);
  }
  return overlapping <= heads.length / 4;
}

/** Buckets lie on a grid of round steps, so that they stay put as windows are added. */
function groupByTime(heads: readonly WindowHead[]): WindowHead[][] {
  const startOf = (head: WindowHead): number => head.startMs ?? 0;
  const ordered = heads.toSorted((a, b) => startOf(a) - startOf(b));
  if (new Set(ordered.map(startOf)).size <= MOST_BUCKETS) return groupBy(ordered, startOf);
  const least = (startOf(ordered[ordered.length - 1]) - startOf(ordered[0])) / (MOST_BUCKETS - 1);
  const step = STEPS_MS.find((ms) => ms >= least) ?? Math.ceil(least / DAY_MS) * DAY_MS;
  return groupBy(ordered, (head) => Math.floor(startOf(head) / step));
}

function groupInOrder(heads: readonly WindowHead[]): WindowHead[][] {
  const size = Math.ceil(heads.length / MOST_BUCKETS);
  return groupBy(heads, (_, index) => Math.floor(index / size));
}

function groupBy(heads: readonly WindowHead[], keyOf: (head: WindowHead, index: number) => number): WindowHead[][] {
  const groupOf = remembering<number, WindowHead[]>(() => []);
  heads.forEach((head, index) => groupOf(keyOf(head, index)).push(head));
  return [...new Set(heads.map(keyOf))].map(groupOf);
}

function bucketOf(group: readonly WindowHead[]): Bucket {
  const top = (score: (head: WindowHead) => number): WindowHead => greatest(group, score) ?? group[0];
  const last = top(({ sequence }) => sequence);
  return {
    startMs: top(({ startMs }) => -(startMs ?? Infinity)).startMs,
    endMs: top(({ endMs }) => endMs ?? -Infinity).endMs,
    first: top(({ sequence }) => -sequence).sequence,
    last: last.sequence,
    windows: group.length,
    events: group.reduce((total, { count }) => total + count, 0),
    versions: [...new Set(group.map(({ version }) => version))],
    reference: last.reference,
  };
}
