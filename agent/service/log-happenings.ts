import { EMPTY, catchError, groupBy, mergeMap, type Observable, throttleTime } from "rxjs";
import type { AuditRecord } from "../../src/audit/report.js";
import type { Logger } from "../../src/logger.js";
import type { Pipeline } from "../../src/pipeline/pipeline.js";

const REJECTION_LOG_INTERVAL_MS = 60_000;

export function logHappenings(pipeline: Pipeline, audits: Observable<AuditRecord>, logger: Logger): void {
  // A failure of the pipeline is reported by whoever awaits it.
  pipeline.happenings.pipe(catchError(() => EMPTY)).subscribe((happening) => {
    if (happening.type === "window") {
      const { model, version, sequence, count } = happening.report;
      logger.debug({ model, version, sequence, count }, "Window closed.");
    } else if (happening.type === "update") {
      logger.info({ model: happening.model, version: happening.version }, "Model update queued for audit.");
    } else if (happening.change !== "refreshed") {
      const { id, model, version, kind, subjects, summary } = happening.alert;
      const level = (
        { fired: "warn", widened: "warn", resolved: "info", pending: "debug", dismissed: "debug" } as const
      )[happening.change];
      logger[level]({ id, model, version, kind, subjects, summary }, `Alert ${happening.change}.`);
    }
  });
  audits.subscribe(({ id, model, version, report }) => {
    logger.info(
      { id, model, version, verdict: report?.verdict, device: report?.device, summary: report?.summary },
      "Audit finished.",
    );
  });
  pipeline.rejections
    .pipe(
      groupBy(({ reason }) => reason),
      mergeMap((sameReason) => sameReason.pipe(throttleTime(REJECTION_LOG_INTERVAL_MS))),
    )
    .subscribe(({ reason, detail, position }) => {
      logger.warn(
        { reason, detail, position },
        "Event rejected. Others with this reason are not logged for a minute; see /v1/rejected.",
      );
    });
}
