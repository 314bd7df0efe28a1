// The two alerts that no window raises: a stream gone silent, and an audit that did not pass.
import type { AuditRecord } from "../audit/report.js";
import { isoTime } from "../events/time.js";
import { quote } from "../monitors/wording.js";
import { formatDuration } from "../settings/units.js";
import type { ModelStream } from "./model-stream.js";

const SILENCE = "silence";
const AUDIT = "audit";
const COUNT_WINDOW_SILENCE_MS = 15 * 60_000;

/** Returns whether anything changed. Call it only while the sources are connected and caught up. */
export function watchForSilence({ context, clock, windows }: ModelStream, steadyMs: number, nowMs: number): boolean {
  const { window, alerts } = context.settings();
  if (windows === null || alerts.disable.includes("quality") || context.book.isRaised(SILENCE)) return false;
  const usual = Math.max(
    window.by === "time" ? 3 * window.ms : COUNT_WINDOW_SILENCE_MS,
    2 * windows.profile.longestGapMs,
  );
  const limit = alerts.quality.silentAfter ?? usual;
  if (!clock.isIdle(steadyMs, limit)) return false;
  const since = isoTime(nowMs - (steadyMs - clock.heardMs));
  context.book.raise(
    SILENCE,
    { model: context.name, version: "", name: `silent since ${since}`, start: since, end: isoTime(nowMs) },
    {
      kind: "quality",
      subjects: ["events"],
      summary: `Since ${since}, the stream has been silent: no event has come for ${formatDuration(limit)}.`,
    },
  );
  return true;
}

export function endSilence({ context }: ModelStream, nowMs: number): void {
  if (context.book.isRaised(SILENCE)) context.book.clear(SILENCE, isoTime(nowMs));
}

/** A failed or inconclusive audit fires, and stays until the model's next audit. */
export function alertOnAudit(
  { context }: ModelStream,
  { id, version, requestedAt, report }: AuditRecord,
  nowMs: number,
): void {
  if (report === null) return;
  context.book.clear(AUDIT, isoTime(nowMs));
  if (report.verdict === "pass" || report.verdict === "warn" || context.settings().alerts.disable.includes("audit"))
    return;
  const outcome = report.verdict === "fail" ? "failed its audit" : "could not be cleared by its audit";
  context.book.raise(
    AUDIT,
    { model: context.name, version, name: `audit ${id} at ${requestedAt}`, start: requestedAt, end: isoTime(nowMs) },
    {
      kind: "audit",
      subjects: report.checks.filter(({ status }) => status === report.verdict).map(({ name }) => name),
      summary: `Version ${quote(version)} ${outcome}. ${report.summary}`,
    },
  );
}
