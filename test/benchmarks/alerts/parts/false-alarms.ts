// Nothing changes, so every flag and every alert is false.
import { count, heading, paragraph, percent, table, target, verdict } from "../markdown.js";
import { peerFlags, PEERS } from "../peers.js";
import { replay } from "../plumbline.js";
import type { Population } from "../populations.js";
import { firstWindows } from "../rows.js";
import { shuffledStream, withEqualGroups } from "../streams.js";
import { anyFlag, groupsOf, share } from "../tally.js";

/** Every run draws a reference of its own. The peers see the first `peerWindows` of one run for each size of it. */
const PLANS = [
  { windowRows: 200, references: [1000, 1000, 2000, 2000, 10_000], windows: 50, peerWindows: 8 },
  { windowRows: 1000, references: [1000, 1000, 2000, 2000, 10_000], windows: 45, peerWindows: 8 },
  { windowRows: 10_000, references: [2000, 10_000], windows: 10, peerWindows: 3 },
  { windowRows: 100_000, references: [2000, 10_000], windows: 3, peerWindows: 1 },
];
const MOST_FLAGGED = 0.015;
const MOST_ALERTS_PER_WINDOW = 0.001;

export async function falseAlarms(populations: Population[]) {
  const runs = [];
  for (const population of populations)
    for (const plan of PLANS)
      for (const [draw, referenceRows] of plan.references.entries())
        runs.push(await measure(population, { ...plan, referenceRows }, draw));

  heading("False alarms on shuffled data");
  const groups = [
    ...groupsOf(runs, (run) => `windows of ${count(run.windowRows)}`),
    ...groupsOf(runs, (run) => `reference of ${count(run.referenceRows)}`),
    ...groupsOf(runs, (run) => run.dataSet),
    ["all", runs] as const,
  ];
  table(groups.map(([name, group]) => ({ Runs: name, ...plumblineFigures(group) })));
  const alerts = runs.flatMap((run) => run.alerts);
  const windows = runs.flatMap((run) => run.flags).length;
  const met = alerts.length / windows <= MOST_ALERTS_PER_WINDOW;
  target("at most 1 false alert in 1,000 windows", `${alerts.length} in ${count(windows)}`, met);
  table(alerts);

  paragraph("Share of windows with any feature flagged, on the subset that the peers see:");
  const compared = runs.filter((run) => run.peers !== null);
  const cells = groupsOf(compared, (run) => `${count(run.windowRows)} / ${count(run.referenceRows)}`);
  table(
    [...cells, ["all", compared] as const].map(([name, group]) => ({ "Window / reference": name, ...beside(group) })),
  );
}

async function measure(population: Population, plan, draw: number) {
  const stream = withEqualGroups(shuffledStream(population, plan, `draw ${draw}`), { group: [0.7, 0.3] });
  const { flags, alerts } = await replay(stream);
  return {
    ...plan,
    dataSet: population.name,
    features: population.features.length,
    flags,
    alerts: alerts.map(({ kind, summary, firedIn }) => ({
      Stream: stream.name,
      Window: firedIn,
      Kind: kind,
      Alert: summary,
    })),
    peers:
      draw === plan.references.indexOf(plan.referenceRows)
        ? await peerFlags(firstWindows(stream, plan.peerWindows))
        : null,
  };
}

function plumblineFigures(runs) {
  const windows = runs.flatMap((run) => run.flags);
  const flagged = share(windows, anyFlag);
  const alerts = runs.flatMap((run) => run.alerts).length;
  return {
    References: runs.length,
    Windows: windows.length,
    Flagged: percent(flagged),
    "At most 1.5%": verdict(flagged <= MOST_FLAGGED),
    Alerts: alerts,
    "Per 1,000 windows": ((1000 * alerts) / windows.length).toFixed(1),
    "At most 1": verdict(alerts / windows.length <= MOST_ALERTS_PER_WINDOW),
  };
}

function beside(runs) {
  const ours = runs.flatMap((run) => run.flags.slice(0, run.peerWindows));
  const flaggedBy = (peer: string) =>
    percent(
      share(
        runs.flatMap((run) => run.peers[peer]),
        anyFlag,
      ),
    );
  // Evidently also has a verdict on the whole table, which waits for half of the columns.
  const halves = runs.flatMap((run) => run.peers.Evidently.map((flagged) => flagged.length >= run.features / 2));
  return {
    Windows: ours.length,
    Plumbline: percent(share(ours, anyFlag)),
    ...Object.fromEntries(PEERS.map((peer) => [peer, flaggedBy(peer)])),
    "Evidently, half of the columns": percent(share(halves, Boolean)),
  };
}
