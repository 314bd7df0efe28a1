import { createLogger } from "../../connectors/telemetry/logs.js";
import type { ConfigSource } from "../config/flags.js";
import { untilInterrupted } from "../output/terminal.js";
import { startAgent } from "../service/agent.js";
import { VERSION } from "../version.js";

/** Long enough for the last output to be written. */
const EXIT_GRACE_MS = 200;

export async function runCommand(configure: ConfigSource): Promise<void> {
  const config = configure();
  const logger = createLogger(config.logLevel ?? "info");
  const starting = startAgent(config, logger, untilInterrupted(), configure);
  // Listening from the start, since an unheard SIGHUP ends the process. A failed reload has been logged already.
  process.on("SIGHUP", () => void starting.then((started) => started.reload()).catch(() => {}));
  const agent = await starting;
  logger.info({ url: agent.url, version: VERSION, state: config.state }, "Listening.");
  if (!/^http:\/\/(127\.|\[::1\])/.test(agent.url) || ["0.0.0.0", "::"].includes(config.listen?.host ?? "")) {
    logger.warn(
      {},
      "The API has no authentication, and it is listening beyond loopback. Keep its port on a trusted network.",
    );
  }
  // An exporter's socket to a collector that hangs cannot be closed from here, and would keep the process alive.
  await agent.stopped.finally(() => setTimeout(() => process.exit(), EXIT_GRACE_MS).unref());
  logger.info({}, "Stopped, with everything saved.");
}
