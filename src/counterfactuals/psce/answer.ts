import type { Row } from "../../models/rows.js";
import type { Membership } from "./membership.js";

/** A row that the model accepts, with its standing on fresh draws. */
export interface Answer {
  readonly row: Row;
  readonly membership: Membership;
}

/** One in the set comes first, and of two outside it the one with the higher mean. */
export function better(held: Answer | undefined, found: Answer): Answer {
  if (held === undefined || found.membership.inSet) return held?.membership.inSet ? held : found;
  return held.membership.inSet || held.membership.mean.low >= found.membership.mean.low ? held : found;
}
