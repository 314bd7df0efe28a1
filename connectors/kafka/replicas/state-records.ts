// The records of the state topic. Most are rows of the state, under their own keys; these three are not.
import type { Directions } from "../../../src/replicas/protocol.js";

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
  readonly directions: Directions;
}

/** A value's last part has the value's key, so that deleting the key deletes the value. */
export const partKey = (key: string, index: number): string => `${key}#${index}`;
export const isPartKey = (key: string): boolean => /#\d+$/.test(key);
