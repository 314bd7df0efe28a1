// A CSV file in 100 windows, each compared with a reference file. Every figure is of the whole process.
import { join } from "node:path";
import { peerPython } from "../../alerts/python-environment.js";
import { type Bench, pythonWith } from "../bench.js";
import { CSV_COLUMNS, writeCsv } from "../csv.js";
import { atMost, comparing, inMegabytes, inSeconds, medianOf } from "../figures.js";
import { CLI, here, measure } from "../processes.js";

const WINDOWS = 100;
/** A peer this many times slower than the fastest is run once, since it cannot be the one to beat. */
const FAR_BEHIND = 3;
/** What a peer that would take many minutes reads. Its times are extended to the whole file. */
const PREFIX_WINDOWS = 5;

const whylogs = () => pythonWith("whylogs");
const PEERS = [
  { name: "whylogs", python: whylogs, args: [here("peers/whylogs_peer.py")], readsPrefix: true },
  { name: "Evidently", python: () => peerPython(), args: [here("peers/evidently_peer.py")], readsPrefix: true },
  { name: "NannyML", python: () => peerPython(), args: [here("peers/nannyml_peer.py")], readsPrefix: false },
];
/** Less than the same work, so it is shown and not judged. */
const PROFILES_ONLY = {
  ...PEERS[0],
  readsPrefix: false,
  name: "whylogs without drift",
  args: [...PEERS[0].args, "--profiles-only"],
};

const FIGURES = [
  { title: "time", of: (run) => run.seconds, format: inSeconds, target: atMost(0.5) },
  { title: "CPU time", of: (run) => run.cpuSeconds, format: inSeconds, target: atMost(0.5) },
  { title: "peak memory", of: (run) => run.peakBytes, format: inMegabytes, target: atMost(0.25) },
];

async function ourRun(file: string, reference: string, size: number) {
  const roles = Object.entries(CSV_COLUMNS).flatMap(([role, column]) => [`--${role}`, String(column)]);
  const args = [CLI, "replay", file, "--reference", reference, "--window", String(size), ...roles, "--json"];
  const { output, ...used } = await measure(process.execPath, args);
  const { events, windows } = JSON.parse(output);
  if (events.accepted !== size * WINDOWS || windows.length !== WINDOWS)
    throw new Error(`The replay gave ${windows.length} windows of ${events.accepted} rows.`);
  console.error(`Plumbline took ${inSeconds(used.seconds)}.`);
  return used;
}

async function peerRun({ name, python, args }, file: string, reference: string, size: number, windows: number) {
  const { output, ...used } = await measure(await python(), [...args, file, reference, String(size)]);
  const given = output.trim().split("\n").length;
  if (given !== windows) throw new Error(`${name} gave ${given} windows, not ${windows}.`);
  console.error(`${name} took ${inSeconds(used.seconds)} for ${windows} windows.`);
  return used;
}

export async function replay(bench: Bench) {
  const size = bench.events / WINDOWS;
  const file = writeCsv(join(bench.folder, "events.csv"), bench.events);
  const reference = writeCsv(join(bench.folder, "reference.csv"), size);
  const prefix = writeCsv(join(bench.folder, "prefix.csv"), size * PREFIX_WINDOWS);
  const runOf = async (peer) => {
    if (!peer.readsPrefix) return peerRun(peer, file, reference, size, WINDOWS);
    const one = await peerRun(peer, reference, reference, size, 1);
    const some = await peerRun(peer, prefix, reference, size, PREFIX_WINDOWS);
    const extended = (key) => one[key] + ((some[key] - one[key]) * (WINDOWS - 1)) / (PREFIX_WINDOWS - 1);
    return { ...some, seconds: extended("seconds"), cpuSeconds: extended("cpuSeconds") };
  };
  const sides = [...PEERS, PROFILES_ONLY].map((peer) => ({ ...peer, runs: [] }));
  const peers = sides.slice(0, PEERS.length);
  // Untimed: Python compiles a module when it is first imported.
  for (const peer of peers) await peerRun(peer, reference, reference, size, 1);

  const ours = await bench.repeat(async (run) => {
    const limit = run === 0 ? Infinity : FAR_BEHIND * Math.min(...peers.map(({ runs }) => runs[0].seconds));
    for (const side of sides) {
      if (run === 0 || side.runs[0].seconds <= limit) side.runs.push(await runOf(side));
    }
    return ourRun(file, reference, size);
  });

  return FIGURES.flatMap(({ title, of, format, target }) => {
    const [best] = peers.toSorted((a, b) => medianOf(a.runs, of) - medianOf(b.runs, of));
    return [best, ...sides.filter((side) => side !== best)].map((side) => {
      const notes = [side.readsPrefix && `from ${PREFIX_WINDOWS} windows`, side.runs.length < bench.runs && "run once"];
      const name = [side.name, ...notes].filter(Boolean).join(", ");
      const compare = comparing({ ours, theirs: side.runs, name });
      return side === best
        ? compare(`\`replay\` of a CSV file, ${title}`, of, format, target)
        : compare("…", of, format);
    });
  });
}
