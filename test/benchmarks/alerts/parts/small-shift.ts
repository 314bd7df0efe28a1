// A shift of 0.2 standard deviations in one continuous feature: every such feature, up and down by turns.
import { count, heading, paragraph, percent, table, verdict } from "../markdown.js";
import { peerFlags, PEERS } from "../peers.js";
import { replay } from "../plumbline.js";
import { continuousFeatures, isNarrow, type Population } from "../populations.js";
import { shuffledStream, withShift } from "../streams.js";
import { groupsOf, share } from "../tally.js";

const SIZES = [0.2, -0.2];
const REFERENCE_ROWS = [1000, 2000, 10_000];
const [ONSET, WINDOWS, PEER_WINDOWS] = [1, 7, 2];
const LEAST_FLAGGED = 0.95;

export async function smallShift(populations: Population[]) {
  const runs = [];
  for (const referenceRows of REFERENCE_ROWS)
    for (const population of populations.filter(isNarrow))
      for (const feature of continuousFeatures(population))
        runs.push(await measure(population, feature, SIZES[runs.length % SIZES.length], referenceRows));

  heading("A 0.2 sd shift in one feature, windows of 1,000");
  const byReference = groupsOf(runs, (run) => count(run.referenceRows));
  table(byReference.map(([name, group]) => ({ Reference: name, ...plumblineFigures(group) })));
  paragraph("Share of shifted windows that flag the feature, on the subset that the peers see:");
  table(byReference.map(([name, group]) => ({ Reference: name, ...beside(group) })));
  paragraph("Runs that fall short:");
  table(
    runs
      .filter((run) => !run.namedFirst || run.alerts.length !== 1 || !run.flagged.every(Boolean))
      .map(({ name, flagged, alerts }) => ({
        Stream: name,
        Flagged: `${flagged.filter(Boolean).length}/${flagged.length}`,
        Alerts: alerts.map(({ kind, subjects, firedIn }) => `${kind} in ${firedIn}: ${subjects.join(", ")}`).join("; "),
      })),
  );
}

async function measure(population: Population, feature, size: number, referenceRows: number) {
  const shape = { referenceRows, windowRows: 1000, windows: WINDOWS };
  const unshifted = shuffledStream(population, shape, `${feature.name} by ${size} sd`);
  const stream = withShift(unshifted, population, feature, size, ONSET);
  const { flags, alerts, reports } = await replay(stream);
  return {
    name: stream.name,
    feature: feature.name,
    referenceRows,
    alerts,
    flagged: flags.slice(ONSET).map((flagged) => flagged.includes(feature.name)),
    scoreFlagged: reports.slice(ONSET).map(({ outputs }) => outputs.score.drift.drifted),
    namedFirst: alerts.find(({ kind }) => kind === "drift")?.subjects[0] === feature.name,
    peers: await peerFlags({ ...stream, windows: stream.windows.slice(ONSET, ONSET + PEER_WINDOWS) }),
  };
}

function plumblineFigures(runs) {
  const flagged = share(
    runs.flatMap((run) => run.flagged),
    Boolean,
  );
  const inEveryRun = (test) => `${runs.filter(test).length}/${runs.length}, ${verdict(runs.every(test))}`;
  return {
    "Shifted windows": runs.length * (WINDOWS - ONSET),
    "Flag it (95%)": `${percent(flagged)}, ${verdict(flagged >= LEAST_FLAGGED)}`,
    "Flag the score": percent(
      share(
        runs.flatMap((run) => run.scoreFlagged),
        Boolean,
      ),
    ),
    "Named first": inEveryRun((run) => run.namedFirst),
    "Exactly one alert": inEveryRun((run) => run.alerts.length === 1),
  };
}

function beside(runs) {
  const ours = runs.flatMap((run) => run.flagged.slice(0, PEER_WINDOWS));
  const hitsOf = (peer: string) => runs.flatMap((run) => run.peers[peer].map((flags) => flags.includes(run.feature)));
  return {
    Windows: ours.length,
    Plumbline: percent(share(ours, Boolean)),
    ...Object.fromEntries(PEERS.map((peer) => [peer, percent(share(hitsOf(peer), Boolean))])),
  };
}
