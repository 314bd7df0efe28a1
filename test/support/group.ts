// A group of real agents on a real broker, and what must be equal between it and one undisturbed agent.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, until } from "./agent.js";

/** Starts a command with a config of `settings`. Unlike startServing, it also works outside a test. */
export function launch(
  folder,
  settings,
  { command = "run", state = mkdtempSync(join(folder, "agent-")), env = process.env } = {},
) {
  const config = `${state}.yml`;
  writeFileSync(config, JSON.stringify({ listen: "127.0.0.1:0", state, ...settings }));
  const child = spawn(process.execPath, [CLI, command, "--config", config], { stdio: ["ignore", "pipe", "pipe"], env });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const exited = once(child, "close").then(([code, signal]) => code ?? signal);
  const url = () => /"url":"(http:[^"]+)"/.exec(output)?.[1];
  const request = async (path, init = {}) => {
    if (child.exitCode !== null) throw new Error(`It exited with ${child.exitCode}:\n${output}`);
    return url() && fetch(url() + path, { ...init, signal: AbortSignal.timeout(20_000) }).catch(() => undefined);
  };
  return {
    state,
    pid: child.pid,
    exited,
    request,
    output: () => output,
    signal: (name) => child.kill(name),
    stop: (name = "SIGKILL") => (child.kill(name), exited),
    /** Undefined while nobody can answer. */
    async get(path) {
      const response = await request(path);
      return response?.ok ? response.json().catch(() => undefined) : undefined;
    },
    untilPrinted: (pattern) =>
      until(
        () => `${pattern} in:\n${output}`,
        () => pattern.test(output),
      ),
    /** Only the merger exports the group's metrics. */
    isMerger: async () => /^plumbline_events_accepted/m.test((await (await request("/metrics"))?.text()) ?? ""),
    wipe: () => rmSync(state, { recursive: true, force: true }),
  };
}

export const mergerAmong = (replicas) =>
  until("a merger", async () => {
    for (const replica of replicas) if (await replica.isMerger()) return replica;
  });

/** Waits for `read` events and `windows` closed windows, and gives all that the agent then publishes. */
export async function settled(agent, model, { read, windows }, limitMs = undefined) {
  let last;
  return until(
    () => `${read} events and ${windows} windows, with ${JSON.stringify(last)}, in:\n${agent.output().slice(-3000)}`,
    async () => {
      last = await agent.get("/v1/status");
      if (!(last?.events.read >= read)) return undefined;
      if (windows === 0) return { status: last };
      const closed = (await agent.get(`/v1/models/${model}/windows?limit=1000`))?.windows;
      const alerts = (await agent.get("/v1/alerts"))?.alerts;
      return closed?.length >= windows && alerts && { status: last, windows: closed, alerts };
    },
    limitMs,
  );
}

export function exactPart({ status, windows, alerts }) {
  const counted = (columns) =>
    Object.entries(columns).map(([name, { missing, bins, drift }]) => [name, missing, bins, drift.drifted]);
  return {
    events: status.events,
    rejected: status.rejectedByReason,
    windows: windows.map(({ start, version, count, reference, features, outputs, fairness, performance }) => ({
      ...{ start, version, count, reference, labelled: performance.labelled },
      columns: [...counted(features), ...counted(outputs)],
      groups: Object.entries(fairness.sex.groups)
        .map(([name, { count }]) => [name, count])
        .sort(),
    })),
    alerts: alerts.map(({ id, kind, subjects, state }) => ({ id, kind, subjects, state })),
  };
}

/** The largest differences between two runs in what is not exact. ExCIR's is what its two error bounds leave over. */
export function largestGaps(ours, theirs) {
  const gaps = { excirBeyondBounds: 0, excir: 0, uniqueInformation: 0, quantileInSpreads: 0 };
  const note = (name, gap) => (gaps[name] = Math.max(gaps[name], gap));
  ours.windows.forEach(({ features }, index) => {
    for (const [name, a] of Object.entries(features)) {
      const b = theirs.windows[index].features[name];
      note("excir", Math.abs(a.excir - b.excir));
      note("excirBeyondBounds", Math.abs(a.excir - b.excir) - (a.errorBound ?? 0) - (b.errorBound ?? 0));
      note("uniqueInformation", Math.abs(a.mcir.uniqueInformation - b.mcir.uniqueInformation));
      for (const p of a.quantiles ? ["p25", "p50", "p75"] : [])
        note("quantileInSpreads", Math.abs(a.quantiles[p] - b.quantiles[p]) / (b.quantiles.p75 - b.quantiles.p25));
    }
  });
  return gaps;
}
