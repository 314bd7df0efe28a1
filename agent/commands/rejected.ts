import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { accessToken } from "../../connectors/http/access-policy.js";
import { InputError } from "../../src/errors.js";
import type { RejectionReason } from "../../src/events/decoded.js";
import { suggest } from "../../src/suggest.js";
import type { ConfigSource } from "../config/flags.js";
import { type Config, DEFAULT_ADDRESS } from "../config/schema.js";
import type { OutputOptions } from "../output/options.js";
import { print, withProgress } from "../output/terminal.js";
import { askAgent, NoAgent } from "../rejected/from-agent.js";
import { formatRejected, type Rejected, type RejectedListing } from "../rejected/listing.js";

export interface RejectedOptions {
  readonly json?: boolean;
  readonly url?: string;
  readonly state?: string;
  readonly reason?: string;
  readonly limit: string;
}

const REASONS = Object.keys({
  malformed: true,
  invalid: true,
  oversized: true,
  late: true,
  future: true,
  limit: true,
  unpaired: true,
  duplicate: true,
} satisfies Record<RejectionReason, true>);

export async function rejectedCommand(configure: ConfigSource, options: RejectedOptions): Promise<void> {
  const { json, reason, limit } = options;
  if (!/^[1-9]\d*$/.test(limit)) throw new InputError("--limit: Give a whole number of at least 1.");
  if (reason !== undefined && !REASONS.includes(reason)) {
    throw new InputError(`--reason: "${reason}" is not a reason. ${suggest(reason, REASONS)}`);
  }
  const { source, all } = await fetchRejected(configure(), options);
  const wanted = all.filter((event) => reason === undefined || event.reason === reason);
  await show({ format: 1, source, total: wanted.length, rejected: wanted.slice(-Number(limit)) }, json);
}

/** `plumbline replay --rejected`. */
export async function rejectedRowsCommand(
  file: string,
  configure: ConfigSource,
  { json }: OutputOptions,
): Promise<void> {
  const { REPLAY_DEFAULTS } = await import("../replay.js");
  const { replayForRejected } = await import("../rejected/from-file.js");
  await show(await withProgress(() => replayForRejected(file, configure(REPLAY_DEFAULTS))), json);
}

function show(listing: RejectedListing, json = false): Promise<void> {
  return print(json ? `${JSON.stringify(listing)}\n` : formatRejected(listing));
}

/** With neither flag, the configured agent is asked, and its folder is read if it is not running. */
async function fetchRejected(
  config: Config,
  { url, state }: RejectedOptions,
): Promise<{ source: string; all: Rejected[] }> {
  const database = databaseIn(config.state);
  if (state === undefined) {
    const source = url ?? addressOf(config);
    try {
      return { source, all: await askAgent(source, accessToken(config.access)) };
    } catch (error) {
      if (!(error instanceof NoAgent) || url !== undefined || database === undefined) throw error;
    }
  }
  if (database === undefined) {
    throw new InputError(
      `${config.state} holds no agent's state. Give --state the folder that has state.db or replica.db in it.`,
    );
  }
  const { readDeadLetters } = await import("../../connectors/sqlite/read-dead-letters.js");
  return { source: config.state, all: readDeadLetters(database) };
}

/** A folder has both once its agent has joined a group of replicas, or left one. */
function databaseIn(folder: string): string | undefined {
  const writtenMs = (path: string): number =>
    Math.max(
      ...[path, `${path}-wal`]
        .filter(existsSync)
        .map((file) => statSync(file))
        .map(({ size, mtimeMs }) => (size > 0 ? mtimeMs : 0)),
    );
  const paths = ["state.db", "replica.db"].map((name) => join(folder, name)).filter(existsSync);
  return paths.sort((a, b) => writtenMs(b) - writtenMs(a)).at(0);
}

function addressOf({ listen: { host, port } = DEFAULT_ADDRESS }: Config): string {
  const reachable = host === "0.0.0.0" || host === "::" ? DEFAULT_ADDRESS.host : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}
