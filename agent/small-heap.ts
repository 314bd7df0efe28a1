// V8 sizes its heap for a process that has the machine to itself, which a sidecar does not. A program can ask for
// less only through these flags: `--max-semi-space-size` is read before it starts.
import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";

/** The young generation stops doubling past this. V8 would let it reach 32 MB or more. */
const YOUNG_BYTES = 12 * 2 ** 20;
/** How much garbage, in percent of the live heap, sets off a full collection. Dead columns count towards it. */
const GARBAGE_PERCENT = 70;

/** For the commands that stream. Call it before their modules load, which alone would grow the young generation. */
export function keepHeapSmall(): void {
  // Whoever sizes the heap by hand means it.
  if (/semi[-_]space/.test(`${process.execArgv.join(" ")} ${process.env.NODE_OPTIONS}`)) return;
  // Otherwise V8 takes a batch's messages for long-lived, and each then holds its fetch until a full collection.
  setFlagsFromString("--no-allocation-site-pretenuring");
  setFlagsFromString(`--heap-growing-percent=${GARBAGE_PERCENT}`);
  setFlagsFromString("--semi-space-growth-factor=1");
  new PerformanceObserver(() => {
    const youngBytes = getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_size ?? 0;
    setFlagsFromString(`--semi-space-growth-factor=${youngBytes < YOUNG_BYTES ? 2 : 1}`);
  }).observe({ entryTypes: ["gc"] });
}
