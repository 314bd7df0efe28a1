import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Random } from "../../../src/stats/random.js";
import { configFile, runAgent } from "../../connectors/notify/running-agent.js";
import { modelBytes, put } from "../../connectors/registries/support.js";
import { until } from "../../support/agent.js";

const random = new Random(1);

/** Rows for {@link modelBytes}. `from` says which version scored each. */
export const eventsOf = (version, count, model = "loan") =>
  Array.from({ length: count }, () => ({
    model,
    version,
    features: Object.fromEntries([..."abcd"].map((name) => [name, Number(random.normal().toFixed(3))])),
    attributes: { from: `version ${version}` },
    score: 0.5,
  }));

/** A configuration folder with `models/` in it. */
export function workplace() {
  const config = configFile();
  mkdirSync(join(config.folder, "models"));
  const path = (name) => join(config.folder, "models", name);
  return { config, path, add: (name, label = name) => put(path(name), modelBytes(label)) };
}

/** The agent in this process, polling quickly. */
export async function auditingAgent({ config }, { triggers, ...settings } = {}) {
  const quick = { every: "50ms", settle: "100ms", ledgers: false, ...triggers };
  const agent = await runAgent(
    { modelRoots: ["models"], window: 500, protected: [], ...settings, triggers: quick },
    config,
  );
  const audits = async () => (await agent.get("/v1/audits")).audits;
  const untilDone = (id) =>
    until(`audit ${id}`, async () => {
      const audit = await agent.get(`/v1/audits/${id}`);
      return audit.state === "done" && audit;
    });
  const ask = (version, uri, more) => agent.call("POST", "/v1/audits", { model: "loan", version, uri, ...more });
  const logged = (pattern) => agent.logs.filter(({ msg }) => pattern.test(msg));
  return {
    ...agent,
    audits,
    ask,
    untilDone,
    logged,
    audit: async (...request) => untilDone((await ask(...request)).body.id),
    untilLogged: (pattern, count = 1) =>
      until(
        () => `${pattern} in ${JSON.stringify(agent.logs, null, 1)}`,
        () => logged(pattern).length >= count,
        60_000,
      ),
    /** Waits for that many finished audits, and gives each as "trigger: baseline > version". */
    untilAudits: (count) =>
      until(
        () => `${count} audits in ${JSON.stringify(agent.logs, null, 1)}`,
        async () => {
          const all = await audits();
          const isDone = all.length >= count && all.every(({ state }) => state === "done");
          return (
            isDone && all.map(({ trigger, baselineVersion, version }) => `${trigger}: ${baselineVersion} > ${version}`)
          );
        },
        60_000,
      ),
  };
}
