import { createLogger } from "../../connectors/telemetry/logs.js";
import type { ConfigSource } from "../config/flags.js";
import { untilInterrupted } from "../output/terminal.js";
import { startAgent } from "../service/agent.js";
import { VERSION } from "../version.js";

export async function runCommand(configure: ConfigSource): Promise<void> {
  const config = configure();
  const logger = createLogger(config.logLevel ?? "info");
  const agent = await startAgent(config, logger, untilInterrupted());
  logger.info({ url: agent.url, version: VERSION, state: config.state }, "Listening.");
  if (!/^http:\/\/(127\.|\[::1\])/.test(agent.url) || ["0.0.0.0", "::"].includes(config.listen?.host ?? "")) {
    logger.warn(
      {},
      "The API has no authentication, and it is listening beyond loopback. Keep its port on a trusted network.",
    );
  }
  await agent.stopped;
  logger.info({}, "Stopped, with everything saved.");
}
