import type { Rejection } from "../../src/events/decoded.js";
import { printable } from "../output/terminal.js";

const MOST_CAUSES = 10;
const SHOWN_CHARACTERS = 200;

export interface Rejected extends Omit<Rejection, "reason"> {
  /** Text, since the agent asked may be newer than this program. */
  readonly reason: string;
  readonly partition: string;
  readonly rejectedAt?: string;
}

/** What `plumbline rejected --json` prints. Fields may be added but never changed. */
export interface RejectedListing {
  readonly format: 1;
  /** The agent's URL, its state folder, or the replayed file. */
  readonly source: string;
  /** How many there were to list. */
  readonly total: number;
  readonly rejected: readonly Rejected[];
}

/** Each event under its place and reason, then the causes by frequency, where a terminal leaves them in sight. */
export function formatRejected({ source, total, rejected }: RejectedListing): string {
  if (total === 0) return printable(`No rejected events in ${source}.\n`);
  const causes = new Map<string, number>();
  const lines = rejected.flatMap(({ rejectedAt, partition, position, reason, detail, payload }) => {
    const cause = `${reason}: ${detail}`;
    causes.set(cause, (causes.get(cause) ?? 0) + 1);
    const place = partition === "file" ? `line ${position}` : `${rejectedAt} ${partition} offset ${position}`;
    const text = payload.replace(/\s+/g, " ");
    const shown = text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;
    return [`${place}  ${cause}`, ...(shown === "" ? [] : [`    ${shown}`])];
  });
  const ranked = [...causes].sort((a, b) => b[1] - a[1]);
  const summary = [
    `${total} rejected in ${source}${rejected.length < total ? `, of which ${rejected.length} are listed` : ""}:`,
    ...ranked.slice(0, MOST_CAUSES).map(([cause, count]) => `${String(count).padStart(7)}  ${cause}`),
    ...(ranked.length > MOST_CAUSES ? [`  and ${ranked.length - MOST_CAUSES} more causes`] : []),
  ];
  return printable(`${lines.join("\n")}\n\n${summary.join("\n")}\n`);
}
