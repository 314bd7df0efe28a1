import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { catchError, EMPTY } from "rxjs";
import { accessToken } from "../../connectors/http/access-policy.js";
import { NOTIFY_NOBODY } from "../../connectors/notify/settings.js";
import { InputError } from "../../src/errors.js";
import { silentLogger } from "../../src/logger.js";
import { formatAuditReport } from "../audit-worker/format-report.js";
import type { ConfigSource } from "../config/flags.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import { VALUATION_MODEL, VALUATIONS_PER_WINDOW } from "../demo/bystanders.js";
import { LOAN_MODELS } from "../demo/loan-simulator.js";
import { openInBrowser } from "../demo/open-browser.js";
import { DEMO_AUDIT, DEMO_MODEL, EVENTS_PER_WINDOW } from "../demo/story.js";
import { plainLogger, untilInterrupted } from "../output/terminal.js";
import { type Agent, startAgent } from "../service/agent.js";

export async function demoCommand(configure: ConfigSource): Promise<void> {
  const configured = configure({
    window: EVENTS_PER_WINDOW,
    models: {
      [DEMO_MODEL]: { baseline: LOAN_MODELS[1] },
      [VALUATION_MODEL]: { window: VALUATIONS_PER_WINDOW, referenceEvents: 5 * VALUATIONS_PER_WINDOW },
    },
    audit: DEMO_AUDIT,
    retention: { summaries: 24, predictions: 5 * EVENTS_PER_WINDOW },
  });
  // Simulated events must never reach a real agent's state or consumer group, nor page anyone.
  const config = {
    ...configured,
    state: mkdtempSync(join(tmpdir(), "plumbline-demo-")),
    kafka: undefined,
    notify: NOTIFY_NOBODY,
  };
  const trafficEnded = new AbortController();
  const interrupted = untilInterrupted();
  try {
    const agent = await startOnFreePort(config, AbortSignal.any([interrupted, trafficEnded.signal]));
    console.log("Plumbline demo: a simulated lender, scored by a real ONNX model. Three things are about to go wrong.");
    console.log(`Dashboard: ${agent.url}/   Metrics: ${agent.url}/metrics\n`);
    openInBrowser(`${agent.url}/`);
    const tell = narrate(agent);
    const traffic = fork(fileURLToPath(new URL("../demo/traffic.js", import.meta.url)), [agent.url], {
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      env: { ...process.env, PLUMBLINE_TOKEN: accessToken(config.access) },
    });
    traffic.on("message", (telling: string) => tell("lender", telling));
    interrupted.addEventListener("abort", () => traffic.kill());
    void once(traffic, "exit").finally(() => trafficEnded.abort());
    await agent.stopped.finally(() => traffic.kill());
    if (!interrupted.aborted) throw new Error("The simulated traffic stopped; its error is above.");
  } finally {
    rmSync(config.state, { recursive: true, force: true });
  }
}

/** The usual port if it is free, so that a Prometheus set up for the agent scrapes the demo too. */
async function startOnFreePort(config: Config, signal: AbortSignal): Promise<Agent> {
  const logger = { ...silentLogger, error: plainLogger.error };
  try {
    return await startAgent(config, logger, signal);
  } catch (error) {
    const taken =
      error instanceof InputError && (error.cause as NodeJS.ErrnoException | undefined)?.code === "EADDRINUSE";
    if (!taken || config.listen !== undefined) throw error;
    return startAgent({ ...config, listen: { ...DEFAULT_ADDRESS, port: 0 } }, logger, signal);
  }
}

/** Prints what the agent finds, and returns the function that prints a line of the story. */
function narrate(agent: Agent): (speaker: string, text: string) => void {
  const start = performance.now();
  const tell = (speaker: string, text: string): void => {
    console.log(`${((performance.now() - start) / 1000).toFixed(0).padStart(3)}s  ${speaker.padEnd(9)}  ${text}`);
  };
  agent.happenings.pipe(catchError(() => EMPTY)).subscribe((happening) => {
    if (happening.type === "update")
      tell("plumbline", "Auditing it: what must a refused applicant change to be approved, under each version?");
    if (happening.type !== "alert" || happening.alert.kind === "audit") return;
    const { kind, summary } = happening.alert;
    if (happening.change === "fired") tell("plumbline", `ALERT, ${kind}. ${summary}`);
    if (happening.change === "resolved") tell("plumbline", `The ${kind} alert is resolved.`);
  });
  agent.audits.subscribe(({ version, report }) => {
    if (report === null) return;
    tell("plumbline", `${report.verdict === "fail" ? "ALERT, audit. " : ""}The audit of version ${version} is done.\n`);
    console.log(formatAuditReport(report).trimEnd());
    console.log(`\nThat is the whole story. The agent keeps serving at ${agent.url}/ until you press Ctrl-C.`);
  });
  return tell;
}
