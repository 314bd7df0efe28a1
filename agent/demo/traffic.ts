// The demo's stand-in for a model server: its own process, which scores applicants and posts them to the agent.
import { setTimeout } from "node:timers/promises";
import { Bystanders } from "./bystanders.js";
import { LOAN_MODELS, LoanSimulator, scoreApplicants } from "./loan-simulator.js";
import { DEMO_MODEL, EVENTS_PER_WINDOW, STORY } from "./story.js";

const SEED = 2026;
const WINDOW_MS = 800;
/** Once the story is told, traffic goes on gently. */
const AFTERWARDS_WINDOW_MS = 5000;

const [agentUrl] = process.argv.slice(2);
const token = process.env.PLUMBLINE_TOKEN;

async function post(messages: readonly (object | string)[]): Promise<void> {
  const body = messages.map((message) => (typeof message === "string" ? message : JSON.stringify(message))).join("\n");
  const response = await fetch(`${agentUrl}/v1/events`, {
    method: "POST",
    headers: { "content-type": "application/x-ndjson", ...(token && { authorization: `Bearer ${token}` }) },
    body,
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`The agent answered ${response.status}: ${answer}`);
}

process.on("disconnect", () => process.exit());
// Ctrl-C reaches this process too, and it is for the agent to stop it.
process.on("SIGINT", () => {});

/** Spreads events over a period, as if each had been scored at a moment of its own. */
function timed(events: readonly object[], fromMs: number, toMs: number): object[] {
  const timeOf = (row: number): string => new Date(fromMs + ((toMs - fromMs) * row) / events.length).toISOString();
  return events.map((event, row) => ({ ...event, time: timeOf(row) }));
}

const simulator = new LoanSimulator(SEED);
const bystanders = new Bystanders(SEED);
let [played, scoredUpToMs] = [0, NaN];
/** Whether a loan was repaid is known one window later. */
let dueLabels: object[] = [];
for (const { windows, scenario, telling, announcesUpdate } of STORY) {
  process.send?.(telling);
  if (announcesUpdate) await post([{ model: DEMO_MODEL, version: "2", uri: LOAN_MODELS[2] }]);
  for (let window = 0; window < windows; window++, played++) {
    const applicants = simulator.next(EVENTS_PER_WINDOW, scenario);
    const decisions = await scoreApplicants(applicants);
    const named = (row: number): object => ({ id: `a-${played}-${row}`, model: DEMO_MODEL });
    const loans = applicants.map(({ features, attributes }, row) => ({
      ...named(row),
      version: "1",
      features,
      attributes,
      ...decisions[row],
    }));
    const period = [scoredUpToMs || Date.now() - WINDOW_MS, (scoredUpToMs = Date.now())] as const;
    await post([
      ...dueLabels,
      ...timed(loans, ...period),
      ...bystanders.events(played).flatMap((events) => timed(events, ...period)),
      ...bystanders.strays(played),
    ]);
    dueLabels = applicants.map(({ label }, row) => ({ ...named(row), label }));
    await setTimeout(windows === Infinity ? AFTERWARDS_WINDOW_MS : WINDOW_MS);
  }
}
