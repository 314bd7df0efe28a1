import { expect, test } from "vitest";
import { startAgentProcess } from "../support/agent.js";
import { scratchFolder } from "../support/scratch.js";
import { expectAsUndisturbed, streamOf } from "../support/undisturbed.js";

test("events that HTTP has answered for survive kill -9, and count once", async () => {
  const events = streamOf(12_000);
  const args = ["--state", scratchFolder(), "--window", "2997"];
  let agent = await startAgentProcess(args);
  for (let start = 0; start < events.length; start += 500) {
    expect((await agent.postEvents(events.slice(start, start + 500))).status).toBe(200);
    if (![500, 4000, 8500].includes(start)) continue;
    await agent.kill("SIGKILL");
    agent = await startAgentProcess(args);
    expect((await agent.get("/v1/status")).events.read).toBe(start + 500);
  }
  await expectAsUndisturbed(agent, events, { window: 2997 });
});
