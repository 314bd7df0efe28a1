// Real streams, with their seasons and their real changes. No flag here is known to be false, so there is no target.
import { count, heading, paragraph, percent, table } from "../markdown.js";
import { peerFlags, PEERS } from "../peers.js";
import { type Replay, replay } from "../plumbline.js";
import type { Population } from "../populations.js";
import { firstWindows } from "../rows.js";
import { orderedStream, withShift } from "../streams.js";
import { anyFlag, share, windowsFlagging } from "../tally.js";

/** 336 and 168 rows are a week; 8,645 rows are the first year of bike sharing. */
const PLANS = [
  { dataSet: "elec2", referenceRows: 2000, windowRows: 1000, planted: "nswdemand" },
  { dataSet: "elec2", referenceRows: 10_000, windowRows: 1000, planted: "nswdemand" },
  { dataSet: "elec2", referenceRows: 20_000, windowRows: 336, planted: "nswdemand" },
  { dataSet: "bike", referenceRows: 2000, windowRows: 1000, planted: "hum" },
  { dataSet: "bike", referenceRows: 8645, windowRows: 1000, planted: "hum" },
  { dataSet: "bike", referenceRows: 8645, windowRows: 168, planted: "hum" },
];
const PLANTED_SIZES = [0, 1, 3];
const [ONSET, PLANTED_WINDOWS] = [2, 6];

export async function timeOrder(populations: Population[]) {
  const [natural, subjects, planted] = [[], [], []];
  for (const plan of PLANS) {
    const population = populations.find(({ name }) => name === plan.dataSet);
    const stream = orderedStream(population, plan.referenceRows, plan.windowRows);
    const Stream = `${plan.dataSet}, ${count(plan.referenceRows)} / ${count(plan.windowRows)}`;
    const [on, off] = [await replay(stream), await replay(stream, { referenceInTimeOrder: false })];
    const peers = await peerFlags(stream);
    const flagged = (flags: string[][]) => {
      const columns = flags.flat().length / flags.length / population.features.length;
      return `${percent(share(flags, anyFlag))} (${percent(columns)})`;
    };
    natural.push({
      Stream,
      Windows: stream.windows.length,
      On: flagged(on.flags),
      Off: flagged(off.flags),
      ...Object.fromEntries(PEERS.map((peer) => [peer, flagged(peers[peer])])),
    });
    subjects.push({ Stream, On: describeAlerts(on), Off: describeAlerts(off), "Alerts with it on": listAlerts(on) });
    planted.push({ Stream, Feature: plan.planted, ...(await plantShifts(stream, population, plan.planted)) });
  }
  heading("Data in time order");
  paragraph(
    "Streams are named by reference / window; on and off are `referenceInTimeOrder`. Share of windows with any " +
      "feature flagged (share of features flagged in the mean window):",
  );
  table(natural);
  paragraph("Alerts raised (share of windows in which one is firing):");
  table(subjects);
  paragraph(
    `With it on and a shift planted in ${PLANTED_WINDOWS} windows: those that flag it, and the alerts that name it.`,
  );
  table(planted);
}

function describeAlerts({ alerts, reports }: Replay) {
  const isFiring = ({ sequence }) =>
    alerts.some(({ firedIn, resolvedIn }) => firedIn <= sequence && sequence < resolvedIn);
  return `${alerts.length} (${percent(share([...reports], isFiring))})`;
}

const listAlerts = ({ alerts }: Replay) =>
  alerts.map(({ kind, firedIn, subjects }) => `${kind} in ${firedIn}: ${subjects.slice(0, 3).join(", ")}`).join("; ");

async function plantShifts(stream, population: Population, name: string) {
  const feature = population.features.find((candidate) => candidate.name === name);
  const cells = {};
  for (const size of PLANTED_SIZES) {
    const { flags, alerts } = await replay(
      withShift(firstWindows(stream, ONSET + PLANTED_WINDOWS), population, feature, size, ONSET),
    );
    const kinds = alerts.filter(({ subjects }) => subjects.includes(name)).map(({ kind }) => kind);
    cells[`${size} sd`] = `${windowsFlagging(flags.slice(ONSET), name).length}, ${kinds.join(" and ") || "none"}`;
  }
  return cells;
}
