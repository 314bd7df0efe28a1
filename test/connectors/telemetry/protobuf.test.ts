import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { traceAudit } from "../../../connectors/telemetry/audit-trace.js";
import { observeAgent } from "../../../connectors/telemetry/metrics.js";
import { describeWith } from "../../support/outside.js";
import { python, pythonPackages } from "../../support/python.js";
import { scratchFolder } from "../../support/scratch.js";
import { attributesOf, auditReport, snapshot, startReceiver, startWith } from "./support.js";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const GRPC_PREFIX_BYTES = 5;

async function decode(bodies) {
  const folder = scratchFolder();
  const args = Object.entries(bodies).map(([signal, body]) => {
    writeFileSync(join(folder, signal), body);
    return `${signal}=${join(folder, signal)}`;
  });
  const env = { ...process.env, PYTHONPATH: await pythonPackages(pathOf("requirements.txt")) };
  return JSON.parse((await promisify(execFile)(await python(), [pathOf("decode_otlp.py"), ...args], { env })).stdout);
}

describeWith(["python"], "read with the official Protobuf definitions", () => {
  test.for(["http/protobuf", "grpc"])(
    "%s carries the scrape's samples, and the trace",
    { timeout: 600_000 },
    async (protocol) => {
      const receiver = await startReceiver({ grpc: protocol === "grpc" });
      const telemetry = await startWith({ ...receiver.variables, OTEL_EXPORTER_OTLP_PROTOCOL: protocol });
      observeAgent(snapshot);
      await traceAudit({ model: "loan", version: "8" }, async () => auditReport());
      const scraped = (await telemetry.prometheusText()).split("\n").filter((line) => line.startsWith("plumbline_"));
      await telemetry.shutdown();
      const bodyOf = (signal) =>
        receiver.requests
          .find(({ path }) => path.includes(signal))
          .body.subarray(protocol === "grpc" ? GRPC_PREFIX_BYTES : 0);
      const [{ resourceMetrics }, { resourceSpans }] = await decode({
        metrics: bodyOf("metrics"),
        trace: bodyOf("trace"),
      });

      const pushed = resourceMetrics[0].scopeMetrics.flatMap(({ metrics }) =>
        metrics.flatMap(({ name, unit, gauge, sum }) => {
          // Prometheus would add a unit that the name lacks, and drop a counter that is not cumulative.
          expect(unit, name).toBe(name.endsWith("_seconds") ? "s" : undefined);
          if (sum)
            expect(sum).toMatchObject({
              isMonotonic: true,
              aggregationTemporality: "AGGREGATION_TEMPORALITY_CUMULATIVE",
            });
          return (gauge ?? sum).dataPoints.map(({ attributes = [], asDouble, asInt }) => {
            const labels = Object.entries(attributesOf({ attributes })).map(([key, value]) => `${key}="${value}"`);
            return `${name}${sum ? "_total" : ""}${labels.length ? `{${labels}}` : ""} ${asDouble ?? asInt}`;
          });
        }),
      );
      expect(pushed).toContain("plumbline_events_accepted_total 5000");
      expect(pushed.toSorted()).toEqual(scraped.toSorted());
      expect(attributesOf(resourceMetrics[0].resource)).toMatchObject({ "service.name": "plumbline" });
      const [span] = resourceSpans[0].scopeSpans[0].spans;
      expect([span.name, attributesOf(span)["plumbline.audit.verdict"]]).toEqual(["audit", "fail"]);
    },
  );
});
