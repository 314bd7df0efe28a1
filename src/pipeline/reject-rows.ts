import { cellsOfRow, type ColumnBatch } from "../events/column-batch.js";
import type { Rejection, RejectionReason } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import { isoTime } from "../events/time.js";

/** Rejects rows that were already decoded. Each payload is the row written out again as an event. */
export function rejectRows(
  batch: ColumnBatch,
  rows: ArrayLike<number>,
  reason: RejectionReason,
  detail: string,
): Rejection[] {
  return Array.from(rows, (row) => ({
    reason,
    detail,
    position: batch.positions[row],
    // Built on demand, since most of a flood never reaches the dead-letter table.
    get payload(): string {
      const { model, version } = batch;
      const [features, attributes] = [cellsOfRow(batch.features, row), cellsOfRow(batch.attributes, row)];
      const event = { id: batch.ids[row], model, version, time: isoTime(batch.times[row]), features, attributes };
      return JSON.stringify({ ...event, ...cellsOfRow(batch.outputs, row) }).slice(0, LIMITS.keptPayloadBytes);
    },
  }));
}
