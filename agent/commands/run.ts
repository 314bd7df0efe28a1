import { isLoopback } from "../../connectors/http/access-policy.js";
import { createLogger } from "../../connectors/telemetry/logs.js";
import type { ConfigSource } from "../config/flags.js";
import type { Config } from "../config/schema.js";
import { untilInterrupted } from "../output/terminal.js";
import { startAgent } from "../service/agent.js";
import { accessOf } from "../service/open-server.js";
import { VERSION } from "../version.js";

/** Long enough for the last output to be written. */
const EXIT_GRACE_MS = 200;

export async function runCommand(configure: ConfigSource): Promise<void> {
  const config = configure();
  const logger = createLogger(config.logLevel ?? "info");
  // Checked here too, so that a refusal comes before any state is made, and a reload that would expose the API fails.
  const { open } = accessOf(config);
  const reread = (): Config => {
    const next = configure();
    accessOf({ access: next.access, listen: config.listen });
    return next;
  };
  const starting = startAgent(config, logger, untilInterrupted(), reread);
  // Listening from the start, since an unheard SIGHUP ends the process. A failed reload has been logged already.
  process.on("SIGHUP", () => void starting.then((started) => started.reload()).catch(() => {}));
  const agent = await starting;
  logger.info({ url: agent.url, version: VERSION, state: config.state }, "Listening.");
  if (open.includes("all") && config.listen && !isLoopback(config.listen.host))
    logger.warn({}, "The API needs no token, and it is listening beyond loopback. Keep its port on a trusted network.");
  // An exporter's socket to a collector that hangs cannot be closed from here, and would keep the process alive.
  await agent.stopped.finally(() => setTimeout(() => process.exit(), EXIT_GRACE_MS).unref());
  logger.info({}, "Stopped, with everything saved.");
}
