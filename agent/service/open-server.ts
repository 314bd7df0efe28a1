import { type AccessPolicy, accessPolicy } from "../../connectors/http/access-policy.js";
import { guardRoutes } from "../../connectors/http/guard.js";
import { createServer, type Server } from "../../connectors/http/server.js";
import { messageOf } from "../../src/errors.js";
import type { Logger } from "../../src/logger.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";

/** How long a token that was read from a file is trusted to be current. */
const REREAD_MS = 1000;

/** Throws InputError for settings that would expose the API by accident, or name a token that cannot be read. */
export function accessOf({ access, listen = DEFAULT_ADDRESS }: Pick<Config, "access" | "listen">): AccessPolicy {
  return accessPolicy(access, listen.host);
}

/**
 * A server that guards whatever routes are added to it. `config` gives the settings in force.
 * Hooks that `beforeGuard` adds see a request first.
 */
export function openServer(config: () => Config, logger: Logger, beforeGuard?: (server: Server) => void): Server {
  const policy = followAccess(config, logger);
  const server = createServer(logger);
  beforeGuard?.(server);
  guardRoutes(server, policy);
  return server;
}

/** Follows reloads and rotated files. A fault keeps the last good rules, so that it never opens the API. */
function followAccess(config: () => Config, logger: Logger): () => AccessPolicy {
  let [settings, policy, readAtMs, failing] = [config().access, accessOf(config()), performance.now(), false];
  return () => {
    if (config().access === settings && performance.now() - readAtMs < REREAD_MS) return policy;
    [settings, readAtMs] = [config().access, performance.now()];
    try {
      [policy, failing] = [accessOf(config()), false];
    } catch (error) {
      if (!failing) logger.error({ cause: messageOf(error) }, "The old access rules stay in force.");
      failing = true;
    }
    return policy;
  };
}
