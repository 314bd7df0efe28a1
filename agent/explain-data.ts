// Reads a file once, for the rows to explain and for a sample of all its rows.
import type { RowRange } from "../src/counterfactuals/explain-settings.js";
import { InputError } from "../src/errors.js";
import { type ColumnBatch, selectRows } from "../src/events/column-batch.js";
import { type Logger, silentLogger } from "../src/logger.js";
import { ReferenceCollector } from "../src/profile/reference-rows.js";
import { ColumnGate } from "../src/windows/column-gate.js";
import type { Config } from "./config/schema.js";
import { DecodedFile, describeFault } from "./decoded-file.js";
import { readReferences } from "./read-rows.js";

export interface ChosenRow {
  /** Its place among the data rows, from 0. A row that cannot be read keeps its place. */
  readonly number: number;
  readonly line: number;
  /** Why it cannot be read. */
  readonly fault?: string;
}

export interface ExplainData {
  /** In file order. */
  readonly chosen: readonly ChosenRow[];
  /** Those of them that could be read. Their `positions` are their lines. */
  readonly batches: readonly ColumnBatch[];
  readonly sample: ColumnBatch;
}

const MOST_CHOSEN = 10_000;

export async function readExplainData(
  path: string,
  ranges: readonly RowRange[],
  config: Config,
  logger: Logger,
): Promise<ExplainData> {
  const [collector, gate] = [new ReferenceCollector(), ColumnGate.open()];
  const chosen: ChosenRow[] = [];
  const batches: ColumnBatch[] = [];
  const file = new DecodedFile(path, config, () => readReferences(config, silentLogger));
  let count = 0;
  let model: string | undefined;

  for await (const stretch of file.stretches(config.columns)) {
    const faults = new Map(stretch.rejections.map((fault) => [fault.position, describeFault(fault)]));
    const lines = [...stretch.batches.flatMap(({ positions }) => [...positions]), ...faults.keys()];
    const wanted = new Set<number>();
    for (const line of lines.sort((a, b) => a - b)) {
      const number = count++;
      if (!ranges.some(({ first, last }) => first <= number && number <= last)) continue;
      wanted.add(line);
      if (chosen.push({ number, line, fault: faults.get(line) }) > MOST_CHOSEN) {
        throw new InputError(`--rows names more than ${MOST_CHOSEN} rows. Explain them in parts.`);
      }
    }
    for (const batch of stretch.batches.map((rows) => gate.admit(rows))) {
      if (batch.model !== (model ??= batch.model)) {
        throw new InputError(
          `${path} has rows of several models (${model}, ${batch.model}). Give a file of one model's rows.`,
        );
      }
      collector.add(batch);
      const rows = Uint32Array.from(batch.positions.keys()).filter((row) => wanted.has(batch.positions[row]));
      if (rows.length > 0) batches.push(selectRows(batch, rows));
    }
  }

  const sample = collector.finish("file")?.rows;
  if (sample === undefined) throw new InputError(`${path} has no usable rows.${file.cause}`);
  const beyond = ranges.find(({ last }) => last >= count);
  if (beyond) {
    throw new InputError(`--rows asks for row ${beyond.last}, but the rows of ${path} run from 0 to ${count - 1}.`);
  }
  file.warnOfSkipped(logger);
  return { chosen, batches, sample: file.labels.join(sample) };
}
