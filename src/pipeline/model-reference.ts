// Which reference a model has, and when it changes.
import { CLASS_SCORE_PREFIX, type ColumnBatch, type Columns, PREDICTION, SCORE } from "../events/column-batch.js";
import { InputError } from "../errors.js";
import { type Reference, rowsDigest } from "../profile/reference-profile.js";
import { ReferenceCollector, type ReferenceRows } from "../profile/reference-rows.js";
import type { WindowSummaryState } from "../windows/window-summary.js";

const LEAST_PERIOD_ROWS = 100;

const hasScore = ({ outputs }: ColumnBatch): boolean =>
  [...outputs.keys()].some((name) => name === SCORE || name.startsWith(CLASS_SCORE_PREFIX));

/** The file with the events' spelling for each column whose name differs from theirs in letter case alone. */
export function spelledAs(file: ReferenceRows, events: ColumnBatch): ReferenceRows {
  const respell = (own: Columns, theirs: Columns): Columns => {
    const spare = new Map(
      [...theirs.keys()].filter((name) => !own.has(name)).map((name) => [name.toLowerCase(), name]),
    );
    const renamed = new Map(
      [...own].map(([name, column]) => [theirs.has(name) ? name : (spare.get(name.toLowerCase()) ?? name), column]),
    );
    return renamed.size === own.size ? renamed : own;
  };
  const { rows } = file;
  const [features, attributes] = [respell(rows.features, events.features), respell(rows.attributes, events.attributes)];
  return { ...file, rows: { ...rows, features, attributes } };
}

/** A file given for all models is meant only for those that have most of its features. */
export function fileFits(file: ReferenceRows, events: ColumnBatch): boolean {
  const shared = [...file.rows.features.keys()].filter((name) => events.features.has(name)).length;
  return 2 * shared >= Math.min(file.rows.features.size, events.features.size) && shared > 0;
}

/** Whether the file has the outputs that the events have. Training data does not. */
export function fileHasOutputs(file: ReferenceRows, events: ColumnBatch): boolean {
  return hasScore(events) ? hasScore(file.rows) : file.rows.outputs.has(PREDICTION) || !events.outputs.has(PREDICTION);
}

/** The stored reference with a new file in it. Outputs learned from events are kept if the file has none. */
export function withFile(stored: Reference, file: ReferenceRows): Reference {
  const scored = stored.scored ?? stored.inputs;
  return { inputs: file, scored: fileHasOutputs(file, scored.rows) ? null : scored };
}

export function fileDigest(file: ReferenceRows | undefined): string | null {
  return file === undefined ? null : rowsDigest(file.rows);
}

/** A reference from the row samples of closed windows, given newest first. */
export function referenceOfPeriod(summaries: Iterable<WindowSummaryState>, fromMs: number, toMs: number): Reference {
  const collector = new ReferenceCollector();
  for (const { sample, count } of summaries) if (sample.rows?.length) collector.add(sample.rows, count);
  const inputs = collector.finish("chosen period");
  if (inputs === null || inputs.rows.length < LEAST_PERIOD_ROWS) {
    const period = `${new Date(fromMs).toISOString()} to ${new Date(toMs).toISOString()}`;
    throw new InputError(
      `Only ${inputs?.rows.length ?? 0} rows are kept of the closed windows from ${period}, and a reference needs ` +
        `${LEAST_PERIOD_ROWS}. Choose a longer or more recent period, or raise retention.summaries.`,
    );
  }
  return { inputs, scored: null };
}
