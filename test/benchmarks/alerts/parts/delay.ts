// How soon each tool flags a lasting shift, and how often it flags anything before the shift.
import { heading, paragraph, percent, table, target, verdict } from "../markdown.js";
import { peerFlags, PEERS, STRICT_ALIBI } from "../peers.js";
import { replay } from "../plumbline.js";
import { continuousFeatures, isNarrow, type Population } from "../populations.js";
import { shuffledStream, withShift } from "../streams.js";
import { anyFlag, delayOf, describeDelays, groupsOf, meanDelay, share, windowsFlagging } from "../tally.js";

const SIZES = [0.05, 0.1, 0.15, 0.2];
const [ONSET, HORIZON] = [7, 8];
/** Ten windows long, because NannyML sets its thresholds from the reference's own windows. */
const SHAPE = { referenceRows: 10_000, windowRows: 1000, windows: ONSET + HORIZON };
const OURS = "Plumbline";

export async function delay(populations: Population[]) {
  const runs = [];
  for (const population of populations.filter(isNarrow)) {
    const features = continuousFeatures(population);
    for (const size of SIZES) {
      runs.push(await measure(population, features[0], size));
      runs.push(await measure(population, features.at(-1), -size));
    }
  }

  heading("Detection delay, windows of 1,000, reference of 10,000");
  paragraph(
    `Mean windows until the shifted feature is flagged (runs that flag it within ${HORIZON}; the others count as ` +
      `${HORIZON + 1}). False alarms are the share of the ${runs.length * ONSET} unshifted windows with any flag.`,
  );
  const bySize = (delayIn) =>
    Object.fromEntries(
      groupsOf(runs, (run) => `${run.size} sd`).map(([name, group]) => [
        name,
        describeDelays(group.map(delayIn), HORIZON),
      ]),
    );
  table([
    ...[OURS, ...PEERS, STRICT_ALIBI].map((tool) => ({
      Tool: tool,
      "False alarms": percent(falseAlarmRate(runs, tool)),
      ...bySize((run) => flagDelay(run, tool)),
    })),
    {
      Tool: "Plumbline, first alert",
      "False alarms": percent(runs.flatMap((run) => run.earlyAlerts).length / (runs.length * ONSET)),
      ...bySize((run) => run.alertDelay),
    },
  ]);
  const rivals = rivalsOn(runs);
  target(
    "no slower than any peer whose false-alarm rate is as low",
    rivals.length === 0 ? "no peer's rate is as low" : `compared with ${rivals.join(", ")}`,
    rivals.every((peer) => isAsFast(runs, peer)),
  );

  paragraph("By data set, as false alarms / mean delay over all sizes. These rates rest on few windows.");
  table(
    groupsOf(runs, (run) => run.dataSet).map(([name, group]) => ({
      "Data set": name,
      ...Object.fromEntries(
        [OURS, ...PEERS].map((tool) => [
          tool,
          `${percent(falseAlarmRate(group, tool))} / ${meanFlagDelay(group, tool).toFixed(1)}`,
        ]),
      ),
      Target: verdict(rivalsOn(group).every((peer) => isAsFast(group, peer))),
    })),
  );
}

async function measure(population: Population, feature, size: number) {
  const unshifted = shuffledStream(population, SHAPE, `${feature.name} by ${size} sd, delay`);
  const stream = withShift(unshifted, population, feature, size, ONSET);
  const { flags, alerts } = await replay(stream);
  const naming = alerts.filter(({ subjects }) => subjects.includes(feature.name));
  return {
    dataSet: population.name,
    feature: feature.name,
    size: Math.abs(size),
    flags: { [OURS]: flags, ...(await peerFlags(stream)) },
    earlyAlerts: alerts.filter(({ firedIn }) => firedIn < ONSET),
    alertDelay: delayOf(
      naming.map(({ firedIn }) => firedIn),
      ONSET,
    ),
  };
}

const flagDelay = (run, tool: string) => delayOf(windowsFlagging(run.flags[tool], run.feature), ONSET);
const meanFlagDelay = (runs, tool: string) =>
  meanDelay(
    runs.map((run) => flagDelay(run, tool)),
    HORIZON,
  );
const falseAlarmRate = (runs, tool: string) =>
  share(
    runs.flatMap((run) => run.flags[tool].slice(0, ONSET)),
    anyFlag,
  );
const rivalsOn = (runs) => PEERS.filter((peer) => falseAlarmRate(runs, peer) <= falseAlarmRate(runs, OURS));

const isAsFast = (runs, peer: string) =>
  groupsOf(runs, (run) => `${run.size}`).every(([, group]) => meanFlagDelay(group, OURS) <= meanFlagDelay(group, peer));
