// The records of the state topic. Most are rows of the state, under their own keys; these three are not.
import type { Directions } from "../../../src/replicas/protocol.js";
import { pack } from "./parcels.js";

/** The first record of a state. Whatever a copy held before it is void. */
export const ORIGIN_KEY = "origin";
export const CLAIM_KEY = "claim";
export const COMMIT_KEY = "commit";

/** A replica's word that it is now the merger. It has shut the one before out of the topic by then. */
export interface Claim {
  readonly term: string;
  readonly url: string;
}

/** The last record of each of the merger's transactions. */
export interface Commit {
  /** The value of the origin record, which tells this state from one of a deleted topic or another cluster. */
  readonly origin: string;
  /** The version of the SQLite schema that the rows have. */
  readonly schema: number;
  /** Changes whenever the merger has reloaded its settings. */
  readonly reload: string;
  readonly directions: Directions;
}

/** A value's last part has the value's key, so that deleting the key deletes the value. */
const partKey = (key: string, index: number): string => `${key}#${index}`;
export const isPartKey = (key: string): boolean => /#\d+$/.test(key);

/** A null value deletes the key. */
export type StateEntry = readonly [key: string, value: unknown];

/** `splitKeys` has the number of records of each value that took several, so that parts left over can be deleted. */
export function* recordsOf(
  entries: Iterable<StateEntry>,
  splitKeys: Map<string, number>,
): Generator<{ key: string; value: Buffer | null }> {
  for (const [key, value] of entries) {
    const parts = value === null ? [null] : pack(value);
    const last = parts.length - 1;
    for (let index = last; index < (splitKeys.get(key) ?? 1) - 1; index++)
      yield { key: partKey(key, index), value: null };
    for (const [index, part] of parts.entries()) yield { key: index === last ? key : partKey(key, index), value: part };
    if (last > 0) splitKeys.set(key, parts.length);
    else splitKeys.delete(key);
  }
}
