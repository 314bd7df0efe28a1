// Plumbline's side: a stream goes through the real pipeline, with its reference given as a CSV file.
import assert from "node:assert/strict";
import { resolveConfig } from "../../../agent/config/resolve.js";
import { replaySource } from "../../../agent/replay.js";
import { cellAt, type Column, numberColumn } from "../../../src/events/column.js";
import { type ColumnBatch, DEFAULT_MODEL, DEFAULT_VERSION } from "../../../src/events/column-batch.js";
import { silentLogger } from "../../../src/logger.js";
import type { Sink } from "../../../src/pipeline/source.js";
import { mix32 } from "../../../src/stats/hash.js";
import { type Feature, predictionOf, type Rows, type Stream } from "./rows.js";
import { withScratchFile } from "./scratch-file.js";

/** Events come one a second from this moment, so that an alert's time names its window. */
const START_MS = Date.UTC(2026, 0, 1);

export type Replay = Awaited<ReturnType<typeof replay>>;

/** `settings` are the only ones that differ from the defaults. */
export async function replay(stream: Stream, settings = {}) {
  const windowRows = stream.windows[0].scores.length;
  const source = {
    async run(sink: Sink) {
      for (const [index, rows] of stream.windows.entries()) {
        const batches = [batchOf(rows, index * windowRows)];
        await sink.push({ partition: "file", decoded: { batches, updates: [], labels: [], rejections: [] } });
      }
    },
  };
  const { windows, alerts, events } = await withScratchFile("reference.csv", csvOf(stream.reference), (reference) =>
    replaySource(source, resolveConfig({ defaults: { window: windowRows, reference, ...settings } }), silentLogger),
  );
  assert.deepEqual([windows.length, events.rejected], [stream.windows.length, 0], stream.name);
  const windowAt = (time: string) => Math.floor((Date.parse(time) - START_MS) / 1000 / windowRows);
  return {
    reports: windows,
    /** The features that each window flags. */
    flags: windows.map(({ features }) => Object.keys(features).filter((name) => features[name].drift.drifted)),
    alerts: alerts.map((alert) => ({
      ...alert,
      firedIn: windowAt(alert.firedAt),
      resolvedIn: alert.resolvedAt === null ? Infinity : windowAt(alert.resolvedAt),
    })),
  };
}

function columnOf({ levels, values }: Feature): Column {
  if (levels === null) return numberColumn(values);
  return { numbers: new Float64Array(values.length).fill(NaN), codes: new Int32Array(values), texts: levels };
}

const columnsOf = (features: Feature[]) => new Map(features.map((feature) => [feature.name, columnOf(feature)]));

function outputsOf({ scores, labels }: Rows) {
  const outputs = new Map([
    ["score", numberColumn(scores)],
    ["prediction", numberColumn(scores.map(predictionOf))],
  ]);
  return labels === null ? outputs : outputs.set("label", numberColumn(labels));
}

function batchOf(rows: Rows, firstPosition: number): ColumnBatch {
  const positions = rows.scores.map((_, row) => firstPosition + row);
  return {
    model: DEFAULT_MODEL,
    version: DEFAULT_VERSION,
    length: positions.length,
    times: positions.map((position) => START_MS + 1000 * position),
    sampleKeys: positions.map(mix32),
    positions,
    ids: new Array(positions.length).fill(null),
    features: columnsOf(rows.features),
    attributes: columnsOf(rows.attributes),
    outputs: outputsOf(rows),
  };
}

function csvOf(rows: Rows): string {
  const named = new Map([...columnsOf(rows.features), ...outputsOf(rows)]);
  const columns = [...named.values()];
  const lines = Array.from(rows.scores, (_, row) => columns.map((column) => cellAt(column, row)).join(","));
  return [[...named.keys()].join(","), ...lines].join("\n");
}
