// One agent's resident memory after the usual number of events, and after ten times as many with 100 model updates.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CHECK_NAMES } from "../../../src/audit/policy.js";
import { modelBytes, put } from "../../connectors/registries/support.js";
import { until } from "../../support/agent.js";
import { benchmarkEvents } from "../stream.js";

const ROUNDS = 100;
const START_MS = Date.UTC(2026, 0, 5);

const residentMb = ({ pid }) => Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function soak({ folder, createTopic, produce, start, events }) {
  await createTopic("soak", { "retention.bytes": String(2 ** 28), "segment.bytes": String(2 ** 26) });
  const model = (version) => put(join(folder, `${version}.onnx`), modelBytes(`version ${version}`));
  const checks = Object.fromEntries(
    CHECK_NAMES.map((name) => [name, name === "decisions-changed" ? "enforced" : "off"]),
  );
  const settings = { baseline: model(0), modelRoots: [folder], audit: { device: "cpu", checks } };
  const agent = start("soak", "soaked", settings);
  const share = (10 * events) / ROUNDS;
  // The same values in every round, under a new id, time and version. The audited model is a small one beside it.
  const bodies = [...benchmarkEvents(share)].map((line) => line.slice(line.indexOf('"features"')));
  const small = (version, index) => ({
    ...{ model: "small", version, time: START_MS + index, score: 0.5 },
    features: { a: index % 7, b: index % 11, c: index % 13, d: index % 17 },
  });
  let sent = 0;
  const samples = [];
  for (let round = 0; round < ROUNDS; round++) {
    const lines = bodies.map((body, place) => {
      const index = round * share + place;
      return `{"id":"r-${index}","model":"bench","version":"${round}","time":${START_MS + 10 * index},${body}`;
    });
    const others = Array.from({ length: round === 0 ? 5000 : 60 }, (_, place) =>
      small(`${round}`, 10 * round * share + place),
    );
    const update = { model: "small", version: `${round + 1}`, uri: model(round + 1) };
    const before = sent;
    sent += lines.length + others.length + 1;
    await produce("soak", [...others, update].map((message) => JSON.stringify(message)).concat(lines));
    // Memory swings with each collection, so a round's figure is the median of samples taken while it works.
    const seen = [];
    do seen.push(await sleep(250, residentMb(agent)));
    while (!((await agent.get("/v1/status"))?.events.read >= (round === ROUNDS - 1 ? sent : before)));
    samples.push(median(seen));
    console.error(`${new Date().toISOString()} round ${round + 1}: ${samples[round].toFixed(0)} MB`);
  }
  const audits = await until(
    "the audits",
    async () => {
      const all = (await agent.get("/v1/audits")).audits;
      return all.every(({ state }) => state === "done") && all;
    },
    900_000,
  );
  const [short, long] = [median(samples.slice(5, 10)), median(samples.slice(-5))];
  const verdicts = {};
  for (const { report } of audits) verdicts[report.verdict] = (verdicts[report.verdict] ?? 0) + 1;
  return {
    events: (await agent.get("/v1/status")).events,
    verdicts,
    shortMb: short,
    longMb: long,
    ratio: long / short,
  };
}
