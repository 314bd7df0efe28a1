// Three replicas that are killed, stopped and frozen while events arrive, beside one agent that is left alone.
import { deepStrictEqual } from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { Random } from "../../../src/stats/random.js";
import { exactPart, largestGaps, mergerAmong, settled } from "../../support/group.js";
import { benchmarkEvents } from "../stream.js";

const WINDOW_EVENTS = 30_000;
const LIMIT_MS = 900_000;
const KINDS = ["kill -9", "kill -9 with its disk lost", "SIGTERM", "frozen for 10 s"];

/** One feature shifts for the middle third, one event in 10,000 is bad, and another is sent twice. */
function* troubled(count) {
  let index = 0;
  for (const line of benchmarkEvents(count)) {
    if (++index % 10_000 === 1) yield "{bad";
    const event = JSON.parse(line);
    if (index > count / 3 && index < (2 * count) / 3) event.features.number_14 += 1;
    yield JSON.stringify(event);
    if (index % 10_000 === 5000) yield JSON.stringify(event);
  }
}

export async function faults({ createTopic, produce, start, events, faults: count }) {
  await createTopic("faults");
  const random = new Random(1);
  const join = (state = undefined) => start("faults", "faulty", { replicas: {} }, { state });
  const replicas = [join(), join(), join()];
  const lines = [...troubled(events)];
  const share = Math.ceil(lines.length / count);
  const done = {};
  for (let round = 0; round < count; round++) {
    // Each fault waits until the group has got over the last, and strikes while new events are being read.
    if (round > 0) await settled(replicas[round % 3], "bench", { read: round * share, windows: 0 }, LIMIT_MS);
    const merger = await mergerAmong(replicas);
    const producing = produce("faults", lines.slice(round * share, (round + 1) * share));
    await sleep(3000 * random.uniform());
    const place = random.uniform() < 0.5 ? replicas.indexOf(merger) : (replicas.indexOf(merger) + 1) % 3;
    const [victim, kind] = [replicas[place], KINDS[[0, 0, 1, 1, 2, 3][random.integer(6)]]];
    if (kind === "frozen for 10 s") {
      victim.signal("SIGSTOP");
      await sleep(10_000);
      victim.signal("SIGCONT");
    } else {
      await victim.stop(kind === "SIGTERM" ? "SIGTERM" : "SIGKILL");
      if (kind === "kill -9 with its disk lost") victim.wipe();
      replicas[place] = join(victim.state);
    }
    await producing;
    const name = `${kind}, ${victim === merger ? "the merger" : "another"}`;
    done[name] = (done[name] ?? 0) + 1;
    console.error(`${new Date().toISOString()} fault ${round + 1}: ${name}`);
  }
  // The allowed lateness keeps the last whole window open.
  const end = { read: lines.length, windows: Math.floor(events / WINDOW_EVENTS) - 1 };
  const closedOf = (run) => ({ ...run, windows: run.windows.slice(0, end.windows) });
  const together = closedOf(await settled(replicas[0], "bench", end, LIMIT_MS));
  await Promise.all(replicas.map((replica) => replica.stop()));
  const alone = closedOf(await settled(start("faults", "alone"), "bench", end, LIMIT_MS));
  deepStrictEqual(exactPart(together), exactPart(alone));
  const { events: counts, rejected, alerts } = exactPart(alone);
  const equal = JSON.stringify({ counts, rejected, windows: end.windows, alerts });
  return { done, equal, gaps: largestGaps(together, alone) };
}
