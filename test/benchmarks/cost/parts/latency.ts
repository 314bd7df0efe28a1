// From the moment a window may close until a webhook has its alert, under live traffic at half the top rate.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { benchmarkEvents } from "../../stream.js";
import { agentRun, withAgent } from "../agent.js";
import { type Bench, pythonWith } from "../bench.js";
import { inSeconds, limitRow, median, medianOf, perSecond, row, whole } from "../figures.js";
import { here, measure } from "../processes.js";

const MODELS = 4;
const LATENESS_SECONDS = 2;
/** Each model learns its reference from this traffic, before any is timed. */
const TEACHING = { rate: 1000 * MODELS, seconds: Array(3).fill("sound") };
/** Sound traffic before the faults, and after them to close the last faulty window. */
const [LEAD_SECONDS, TAIL_SECONDS] = [3, LATENESS_SECONDS + 2];
const FAULTY_SECONDS = 34;
/** An alert that has not come this long after the traffic ended counts as never delivered. */
const PATIENCE_MS = 10_000;
const POOL_EVENTS = 40_000;

const SETTINGS = {
  window: "1s",
  lateness: `${LATENESS_SECONDS}s`,
  // So that one faulty window raises an alert, and the next sound one clears the way for another.
  alerts: { forWindows: 1, resolveAfterWindows: 1, quality: { silentAfter: "1h" } },
};

/** Even and odd models take turns to lose a feature for one window. */
const SECONDS = [
  ...Array(LEAD_SECONDS).fill("sound"),
  ...Array.from({ length: FAULTY_SECONDS }, (_, second) => (second % 2 ? "odd" : "even")),
  ...Array(TAIL_SECONDS).fill("sound"),
];
const isFaulty = (kind: string, model: number) => kind === (model % 2 ? "odd" : "even");

const eventsOf = (kind: string) =>
  Array.from(benchmarkEvents(POOL_EVENTS), (line, index) => {
    const event = { ...JSON.parse(line), id: undefined, time: undefined, model: `model-${index % MODELS}` };
    if (isFaulty(kind, index % MODELS)) event.features.number_0 = null;
    return JSON.stringify(event).slice(1);
  });

/** Notes when each quality alert first came, by its model and the start of its window. */
async function startWebhook() {
  const arrivals = new Map<string, number>();
  const server = createServer((request, response) => {
    void text(request).then((body) => {
      const { change, alert } = JSON.parse(body);
      const key = `${alert.model} ${Date.parse(alert.since) / 1000}`;
      if (change === "fired" && alert.kind === "quality" && !arrivals.has(key)) arrivals.set(key, Date.now() / 1000);
      response.end();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { arrivals, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}

async function liveRun(bench: Bench, rate: number, events: object) {
  const [broker, python, topic] = [await bench.broker(), await pythonWith("river"), bench.newName("live")];
  await broker.createTopic(topic);
  const send = async (traffic: typeof TEACHING) => {
    const [plan, start] = [join(bench.folder, "plan.json"), Math.ceil(Date.now() / 1000) + 2];
    writeFileSync(plan, JSON.stringify({ ...traffic, start, events }));
    await measure(python, [here("live_traffic.py"), broker.brokers[0], topic, plan]);
    return start;
  };
  const { arrivals, url, close } = await startWebhook();
  return withAgent(bench, topic, { ...SETTINGS, notify: { bench: { webhook: url } } }, async (agent) => {
    await agent.until(() => agent.request("/readyz").catch(() => false));
    await send(TEACHING);
    await agent.until(async () => {
      const { models } = await agent.request("/v1/models");
      return models.filter(({ reference }) => reference).length === MODELS;
    });
    const start = await send({ rate, seconds: SECONDS });

    const due = SECONDS.flatMap((kind, second) =>
      Array.from({ length: MODELS }, (_, model) => model)
        .filter((model) => isFaulty(kind, model))
        .map((model) => ({ key: `model-${model} ${start + second}`, closesAt: start + second + 1 + LATENESS_SECONDS })),
    );
    const sent = TEACHING.rate * TEACHING.seconds.length + rate * SECONDS.length;
    const { accepted, read } = await agent.until((count) => count >= sent);
    if (accepted !== read) throw new Error(`The agent accepted ${accepted} of ${read} events.`);
    const giveUpAt = Date.now() + PATIENCE_MS;
    while (Date.now() < giveUpAt && !due.every(({ key }) => arrivals.has(key))) await sleep(100);
    await agent.stop();
    return due.map(({ key, closesAt }) => (arrivals.get(key) ?? Infinity) - closesAt);
  }).finally(close);
}

export async function latency(bench: Bench) {
  const rate = Math.round(medianOf(await bench.repeat((run) => agentRun(bench, run)), perSecond) / 2);
  const events = Object.fromEntries(["sound", "even", "odd"].map((kind) => [kind, eventsOf(kind)]));
  const delays = (await bench.repeat(() => liveRun(bench, rate, events))).flat().sort((a, b) => a - b);
  const work = `Window end to webhook at ${whole(rate)} events a second, p99 of ${delays.length} alerts`;
  return [
    limitRow(work, delays[Math.ceil(0.99 * delays.length) - 1], 1, inSeconds),
    row("… median, and longest", `${inSeconds(median(delays))}, ${inSeconds(delays.at(-1))}`),
  ];
}
