// V8 sizes its heap for a process that has the machine to itself, which a sidecar does not. A program can ask for
// less only through these flags: `--max-semi-space-size` is read before it starts.
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** The young generation stops doubling past this. V8 would let it reach 32 MB or more. */
const YOUNG_BYTES = 12 * 2 ** 20;
/** Dead columns lie outside the heap, where V8 would let 64 MB gather before it looks at old objects. */
const DEAD_COLUMN_BYTES = 20 * 2 ** 20;
/** The least of a few leaves out the young columns, which go by themselves. */
const READINGS = 3;

/** For the commands that stream. Call it before their modules load, which alone would grow the young generation. */
export function keepHeapSmall(): void {
  // Whoever sizes the heap by hand means it.
  if (/semi[-_]space/.test(`${process.execArgv.join(" ")} ${process.env.NODE_OPTIONS}`)) return;
  // Otherwise V8 takes a batch's messages for long-lived, and each then holds its fetch until a full collection.
  setFlagsFromString("--no-allocation-site-pretenuring");
  setFlagsFromString("--semi-space-growth-factor=1");
  // After a collection that was asked for, V8 would leave so little room that it collected every second.
  setFlagsFromString("--heap-growing-percent=100");
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc") as () => void;
  /** The least seen since the last collection, which frees columns in the background. */
  let liveBytes = Infinity;
  let readings: number[] = [];

  new PerformanceObserver(() => {
    const youngBytes = getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_size ?? 0;
    setFlagsFromString(`--semi-space-growth-factor=${youngBytes < YOUNG_BYTES ? 2 : 1}`);
    readings = [getHeapStatistics().external_memory, ...readings].slice(0, READINGS);
    const outsideBytes = Math.min(...readings);
    liveBytes = Math.min(liveBytes, outsideBytes);
    if (outsideBytes - liveBytes < Math.max(DEAD_COLUMN_BYTES, liveBytes / 2)) return;
    [liveBytes, readings] = [Infinity, []];
    collect();
  }).observe({ entryTypes: ["gc"] });
}
