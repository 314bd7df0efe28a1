import { ROOT_CONTEXT, SpanStatusCode, trace } from "@opentelemetry/api";
import type { AuditReport } from "../../src/audit/report.js";
import { messageOf } from "../../src/errors.js";
import { runInSpan } from "./current-span.js";
import { SCOPE } from "./scope.js";

/** Runs an audit as one trace. The verdict "fail" is a result; only an audit that throws is an error. */
export async function traceAudit(
  { model, version }: { model: string; version: string },
  run: () => Promise<AuditReport>,
): Promise<AuditReport> {
  const tracer = trace.getTracer(SCOPE);
  const attributes = { "plumbline.model": model, "plumbline.version": version };
  const root = tracer.startSpan("audit", { attributes }, ROOT_CONTEXT);
  try {
    const report = await runInSpan(root, run);
    root.setAttribute("plumbline.audit.verdict", report.verdict);
    if (report.device !== null) root.setAttribute("plumbline.audit.device", report.device);
    // The steps ran in another process, so their spans are made afterwards from the times it reported.
    const parent = trace.setSpan(ROOT_CONTEXT, root);
    for (const { name, startMs, endMs } of report.steps) {
      tracer.startSpan(name, { startTime: new Date(startMs) }, parent).end(new Date(endMs));
    }
    return report;
  } catch (error) {
    root.setStatus({ code: SpanStatusCode.ERROR, message: messageOf(error) });
    throw error;
  } finally {
    root.end();
  }
}
