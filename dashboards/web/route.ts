// Everything that a link should carry is in the URL's fragment: #/models/NAME/features/NAME?last=24h
import { useWatched, Watched } from "./watched.js";

export type Query = Readonly<Record<string, string | undefined>>;

export interface Route {
  readonly path: readonly string[];
  readonly query: Query;
}

export const DEFAULT_RANGE = "7d";

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

function readRoute(): Route {
  const [, path = "", query = ""] = /^#\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { path: path.split("/").map(decode), query: Object.fromEntries(new URLSearchParams(query)) };
}

const route = new Watched(readRoute());
addEventListener("hashchange", () => route.set(readRoute()));

export function useRoute(): Route {
  return useWatched(route);
}

export function queryText(query: Query): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => entry[1] !== undefined);
  return given.length === 0 ? "" : `?${new URLSearchParams(given).toString()}`;
}

export function linkTo(path: readonly string[], query: Query = {}): string {
  return `#/${path.map((part) => encodeURIComponent(part.toWellFormed())).join("/")}${queryText(query)}`;
}

/** A link to one of a model's views that keeps the time range. */
export function modelLink(model: string, view: readonly string[] = [], query: Query = {}): string {
  const { last, from, to, version } = route.value.path[1] === model ? route.value.query : ({} as Query);
  return linkTo(["models", model, ...view], { last, from, to, version, ...query });
}

export function columnLink(model: string, column: { name: string; output?: boolean }, query?: Query): string {
  return modelLink(model, [column.output ? "outputs" : "features", column.name], query);
}

/** The current view with some of its query changed. */
export function changedLink(change: Query): string {
  return linkTo(route.value.path, { ...route.value.query, ...change });
}

export function changeQuery(change: Query, history: "push" | "replace" = "push"): void {
  if (history === "push") location.hash = changedLink(change);
  else location.replace(changedLink(change));
}

export function periodQuery(fromMs: number, toMs: number): Query {
  const [from, to] = [Math.floor(fromMs), Math.ceil(toMs)].map((ms) => new Date(ms).toISOString());
  return { from, to, last: undefined, window: undefined, offset: undefined };
}

/** What the routes are asked for. */
export function rangeOf({ last = DEFAULT_RANGE, from, to, version }: Query): Query {
  return { version, from, to, last: from !== undefined || last === "all" ? undefined : last };
}
