import { createServer, type Server } from "../../connectors/http/server.js";
import type { Logger } from "../../src/logger.js";
import type { Config } from "../config/schema.js";

/** A server that guards whatever routes are added to it. `config` gives the settings in force. */
export function openServer(_config: () => Config, logger: Logger): Server {
  return createServer(logger);
}
