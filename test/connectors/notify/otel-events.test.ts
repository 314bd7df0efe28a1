import { expect, onTestFinished, test } from "vitest";
import { Refused } from "../../../connectors/notify/notifier.js";
import { NOTIFY_NOBODY } from "../../../connectors/notify/settings.js";
import { attributesOf, startReceiver, startWith } from "../telemetry/support.js";
import { conformsAsNotifier } from "./conformance.js";
import { alertOf, never, notificationOf, open, startHook } from "./support.js";

async function exportingTo(url, variables = {}) {
  const { logs } = await startWith({
    OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: url,
    OTEL_EXPORTER_OTLP_PROTOCOL: "http/json",
    ...variables,
  });
  return { logs };
}
const recordOf = (body) => body.resourceLogs[0].scopeLogs[0].logRecords[0];

conformsAsNotifier({
  async working() {
    const hook = await startHook();
    const held = () => hook.taken().map((body) => attributesOf(recordOf(body))["plumbline.notification.id"]);
    return { settings: { otel: true }, around: await exportingTo(hook.url), held };
  },
  at: async (address) => ({
    settings: { otel: true, timeout: "700ms" },
    around: await exportingTo(`http://${address}/hush`),
  }),
});

test.each(["http/protobuf", "http/json", "grpc"])("a logs endpoint alone turns on events over %s", async (protocol) => {
  const receiver = await startReceiver({ grpc: protocol === "grpc" });
  const around = await exportingTo(receiver.url, {
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
    OTEL_EXPORTER_OTLP_HEADERS: "x-team=risk",
    OTEL_SERVICE_NAME: "loan-monitor",
  });
  const [{ name, notifier }] = await open({}, around);
  onTestFinished(() => notifier.close());
  await notifier.send(notificationOf(alertOf("a")), never);
  expect(name).toBe("otel");
  expect(receiver.requests).toMatchObject([{ headers: { "x-team": "risk" } }]);
  for (const text of ["plumbline.alert.fired", "a-fired", "loan-monitor"])
    expect(String(receiver.requests[0].body)).toContain(text);
});

test("they can be turned off although there is an endpoint", async () => {
  expect(await open(NOTIFY_NOBODY, await exportingTo((await startHook()).url))).toEqual([]);
});

test.each([400, 500])("an export that is answered %i is not delivered", async (status) => {
  const hook = await startHook(() => status);
  const [{ notifier }] = await open({}, await exportingTo(hook.url));
  const error = await notifier.send(notificationOf(alertOf("a")), never).catch((thrown) => thrown);
  expect([error.message, error instanceof Refused]).toEqual([`It answered HTTP ${status}.`, status === 400]);
});
