import { FileSource } from "../../connectors/files/file-source.js";
import { FILE_PARTITION } from "../../connectors/files/row-decoder.js";
import { InputError } from "../../src/errors.js";
import type { Rejection } from "../../src/events/decoded.js";
import { silentLogger } from "../../src/logger.js";
import type { Sink, Source } from "../../src/pipeline/source.js";
import type { Config } from "../config/schema.js";
import { replaySource } from "../replay.js";
import type { Rejected, RejectedListing } from "./listing.js";

const MOST_LISTED = 100_000;
const PAYLOAD_LENGTH = 1024;

/** The rows that a replay of the file rejects. The whole replay runs, since only it can tell that a row is late. */
export async function replayForRejected(path: string, config: Config): Promise<RejectedListing> {
  const rejected: Rejected[] = [];
  let [total, accepted, wasRead] = [0, 0, false];
  const keep = ({ position, reason, detail, payload }: Omit<Rejected, "partition"> | Rejection): void => {
    // Copied, because a slice would keep the whole row in memory.
    const start = Buffer.from(payload.slice(0, PAYLOAD_LENGTH)).toString();
    rejected.push({ partition: FILE_PARTITION, position, reason, detail, payload: start });
  };
  const overhearing = (sink: Sink): Sink => ({
    nextOffset: (partition) => sink.nextOffset(partition),
    durableOffset: (partition) => sink.durableOffset(partition),
    setBacklog: (partition, messages) => sink.setBacklog(partition, messages),
    push: async (batch) => {
      const receipt = await sink.push(batch);
      accepted += receipt.accepted;
      for (const rejection of receipt.rejections) if (total++ < MOST_LISTED) keep(rejection);
      return receipt;
    },
  });
  const source: Source = {
    run: async (sink, signal) => {
      await new FileSource(path, config.columns).run(overhearing(sink), signal);
      wasRead = true;
    },
  };
  try {
    const result = await replaySource(source, config, silentLogger);
    // Halves of calls that found no partner are rejected only after the last batch.
    for (const { line, ...cause } of result.rejected.slice(total)) keep({ ...cause, position: line, payload: "" });
    total = result.events.rejected;
  } catch (error) {
    // A replay refuses a file with no usable row, whose rows are just what is asked for here.
    if (!(error instanceof InputError && wasRead && accepted === 0 && total > 0)) throw error;
  }
  const name = path === "-" ? "standard input" : path;
  return { format: 1, source: name, total, rejected: rejected.sort((a, b) => a.position - b.position) };
}
