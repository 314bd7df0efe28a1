// What is saved of the state when no row may reach the disk. Each batch keeps its column names and nothing else.
import { type ColumnBatch, selectRows } from "../events/column-batch.js";
import type { OpenWindowState } from "../windows/open-window.js";
import type { WindowSummaryState } from "../windows/window-summary.js";
import type { ModelStreamState } from "./model-stream.js";
import type { VersionJudgeState } from "./version-judge.js";

const mapValues = <Value>(map: ReadonlyMap<string, Value>, change: (value: Value) => Value): Map<string, Value> =>
  new Map([...map].map(([key, value]) => [key, change(value)]));

export const batchWithoutRows = (batch: ColumnBatch): ColumnBatch => selectRows(batch, new Uint32Array());

export function summaryWithoutRows(summary: WindowSummaryState): WindowSummaryState {
  const { capacity, rows } = summary.sample;
  return { ...summary, sample: { capacity, rows: rows && batchWithoutRows(rows) } };
}

/** The open windows must have summarised their waiting rows, or those are lost. */
export function modelWithoutRows(model: ModelStreamState): ModelStreamState {
  const { windows: state } = model;
  if (state === null) return { ...model, warmUp: [] };
  const windows = { ...state.windows, open: state.windows.open.map(openWithoutRows) };
  const versions = mapValues(state.versions, (live) => ({ ...live, judge: judgeWithoutRows(live.judge) }));
  return { ...model, warmUp: [], windows: { ...state, windows, versions } };
}

function openWithoutRows(window: OpenWindowState): OpenWindowState {
  const parts = mapValues(window.parts, ({ summary }) => ({
    summary: summary && summaryWithoutRows(summary),
    waiting: null,
  }));
  return { ...window, parts };
}

function judgeWithoutRows(judge: VersionJudgeState): VersionJudgeState {
  const { smallWindows: small } = judge;
  return { ...judge, smallWindows: small && { ...small, summary: summaryWithoutRows(small.summary) } };
}
