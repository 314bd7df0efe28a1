// Which of a model's rows go on to its windows.
import { type ColumnBatch, rowRange, selectRows } from "../events/column-batch.js";
import type { Rejection } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import { rejectRows } from "./reject-rows.js";

const NO_TIME = "The event has no time, and windows are by time. Give it one, or use windows by count.";
const TOO_MANY_VERSIONS = `The model already has traffic from ${LIMITS.versions} versions. Check that "version" is not an id or a time.`;
const MOST_REMEMBERED = 1024;

export class Admission {
  private readonly refusedVersions = new Set<string>();

  /**
   * Past the cap on versions, one gets in only once it has been seen twice. A real version soon has, and an id
   * or a time sent as the version never does.
   */
  admit(
    batches: readonly ColumnBatch[],
    liveVersions: Iterable<string>,
    needsTime: boolean,
  ): { usable: ColumnBatch[]; rejections: Rejection[] } {
    const versions = new Set(liveVersions);
    const refused: Rejection[][] = [];
    const usable = batches.flatMap((batch) => {
      const { version, length, times } = batch;
      if (
        !versions.has(version) &&
        versions.size >= LIMITS.versions &&
        length === 1 &&
        !this.refusedVersions.delete(version)
      ) {
        if (this.refusedVersions.size === MOST_REMEMBERED) this.refusedVersions.clear();
        this.refusedVersions.add(version);
        refused.push(rejectRows(batch, [0], "limit", TOO_MANY_VERSIONS));
        return [];
      }
      versions.add(version);
      if (!needsTime || !times.some(Number.isNaN)) return [batch];
      const untimed = rowRange(0, length).filter((row) => Number.isNaN(times[row]));
      const timed = rowRange(0, length).filter((row) => !Number.isNaN(times[row]));
      refused.push(rejectRows(batch, untimed, "invalid", NO_TIME));
      return timed.length === 0 ? [] : [selectRows(batch, timed)];
    });
    return { usable, rejections: refused.flat() };
  }
}
