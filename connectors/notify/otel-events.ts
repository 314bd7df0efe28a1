// Hands each record straight to the exporter: through a LoggerProvider, a failed export would go unnoticed.
import { SeverityNumber } from "@opentelemetry/api-logs";
import { type ExportResult, ExportResultCode, millisToHrTime } from "@opentelemetry/core";
import type { ReadableLogRecord } from "@opentelemetry/sdk-logs";
import { loadLogExporter } from "../telemetry/otlp-exporters.js";
import { SCOPE } from "../telemetry/scope.js";
import type { LogExport } from "../telemetry/telemetry.js";
import { unlessAborted } from "./deadline.js";
import { errorOfStatus } from "./endpoint.js";
import { type Notification, type Notifier, Refused } from "./notifier.js";

/** INVALID_ARGUMENT, PERMISSION_DENIED, UNIMPLEMENTED and UNAUTHENTICATED. */
const GRPC_REFUSALS = [3, 7, 12, 16];

export async function otelNotifier({ protocol, timeoutMs, resource }: LogExport): Promise<Notifier> {
  const exporter = await loadLogExporter(protocol, timeoutMs);
  return {
    send: (notification, signal) =>
      unlessAborted(signal, async () => {
        const record = { ...recordOf(notification), resource };
        const { code, error } = await new Promise<ExportResult>((resolve) => exporter.export([record], resolve));
        if (code !== ExportResultCode.SUCCESS) throw describe(error, protocol === "grpc");
      }),
    close() {
      // It would wait for a collector that hangs, and holds nothing that the outbox does not.
      exporter.shutdown().catch(() => {});
      return Promise.resolve();
    },
  };
}

function recordOf({ format, id, change, at, alert }: Notification): Omit<ReadableLogRecord, "resource"> {
  const severityText = change === "resolved" ? "INFO" : "WARN";
  return {
    eventName: `plumbline.alert.${change}`,
    hrTime: millisToHrTime(Date.parse(at)),
    hrTimeObserved: millisToHrTime(Date.now()),
    severityText,
    severityNumber: SeverityNumber[severityText],
    body: alert.summary,
    attributes: {
      "plumbline.format": format,
      "plumbline.notification.id": id,
      "plumbline.model": alert.model,
      "plumbline.version": alert.version,
      "plumbline.alert.id": alert.id,
      "plumbline.alert.kind": alert.kind,
      "plumbline.alert.subjects": [...alert.subjects],
      ...(alert.since !== null && { "plumbline.alert.since": alert.since }),
    },
    droppedAttributesCount: 0,
    instrumentationScope: { name: SCOPE },
  };
}

/** By its code alone, since a collector's own words may repeat the credentials it was sent. */
function describe(error: (Error & { code?: unknown }) | undefined, isGrpc: boolean): Error {
  const code = error?.code;
  if (typeof code === "string") return new Error(`The export failed (${code}).`);
  if (typeof code !== "number") return new Error("The collector is busy or did not answer.");
  if (!isGrpc) return errorOfStatus(code);
  return new (GRPC_REFUSALS.includes(code) ? Refused : Error)(`The export ended with gRPC status ${code}.`);
}
