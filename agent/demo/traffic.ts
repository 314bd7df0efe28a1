// The demo's stand-in for a model server: its own process, which scores applicants and posts them to the agent.
import { setTimeout } from "node:timers/promises";
import { LOAN_MODELS, LoanSimulator, scoreApplicants } from "./loan-simulator.js";
import { DEMO_MODEL, EVENTS_PER_WINDOW, STORY } from "./story.js";

const SEED = 2026;
const WINDOW_MS = 800;
/** Once the story is told, traffic goes on gently. */
const AFTERWARDS_WINDOW_MS = 5000;

const [agentUrl] = process.argv.slice(2);

async function post(messages: readonly object[]): Promise<void> {
  const body = messages.map((message) => JSON.stringify(message)).join("\n");
  const response = await fetch(`${agentUrl}/v1/events`, {
    method: "POST",
    headers: { "content-type": "application/x-ndjson" },
    body,
  });
  const answer = await response.text();
  if (!response.ok) throw new Error(`The agent answered ${response.status}: ${answer}`);
}

process.on("disconnect", () => process.exit());
// Ctrl-C reaches this process too, and it is for the agent to stop it.
process.on("SIGINT", () => {});

const simulator = new LoanSimulator(SEED);
let sent = 0;
for (const { windows, scenario, telling, announcesUpdate } of STORY) {
  process.send?.(telling);
  if (announcesUpdate) await post([{ model: DEMO_MODEL, version: "2", uri: LOAN_MODELS[2] }]);
  for (let window = 0; window < windows; window++) {
    const applicants = simulator.next(EVENTS_PER_WINDOW, scenario);
    const decisions = await scoreApplicants(applicants);
    await post(
      applicants.map(({ features, attributes }, row) => ({
        id: `a-${sent++}`,
        model: DEMO_MODEL,
        version: "1",
        features,
        attributes,
        ...decisions[row],
      })),
    );
    await setTimeout(windows === Infinity ? AFTERWARDS_WINDOW_MS : WINDOW_MS);
  }
}
