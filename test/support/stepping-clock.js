// Preloaded into an agent by steppingClock in faults.ts. Timers and performance.now go on steadily, as in a real step.
const offsetsMs = process.env.CLOCK_OFFSETS_MS.split(",").map(Number);
let offsetMs = 0;
const now = () => TrueDate.now() + offsetMs;
const TrueDate = Date;
globalThis.Date = new Proxy(TrueDate, {
  construct: (target, parts, kind) => Reflect.construct(target, parts.length === 0 ? [now()] : parts, kind),
  get: (target, name) => (name === "now" ? now : target[name]),
});
process.on("SIGUSR2", () => {
  offsetMs = offsetsMs.shift();
  console.log(JSON.stringify({ msg: `The clock is off by ${offsetMs} ms.` }));
});
