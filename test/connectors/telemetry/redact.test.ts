import fc from "fast-check";
import { expect, test } from "vitest";
import { createLogger } from "../../../connectors/telemetry/logs.js";
import { redact } from "../../../connectors/telemetry/redact.js";

test.each([
  ["to http://ann:p@ss@host:1/a failed", "to http://[redacted]@host:1/a failed"],
  ["amqp://ann:pa/ss@host/a", "amqp://[redacted]@host/a"],
  ['{"uri":"https://host/m.onnx?a=1\\u0026sig=2"}', '{"uri":"https://host/m.onnx?[redacted]"}'],
  ["https://hooks.slack.com/services/T0/B0/key", "https://hooks.slack.com/[redacted]"],
  ["https://discord.com/api/webhooks/1/key", "https://discord.com/[redacted]"],
])("%s is shown as %s", (text, shown) => expect(redact(text)).toBe(shown));

test.each(["http://[::1]:9464/v1/a@b", "https://host:8443/loan@2.onnx", "ann@example.com? Yes."])(
  "%s is left alone",
  (text) => expect(redact(text)).toBe(text),
);

test("no password or query of a valid URL survives", () => {
  const urls = fc.tuple(fc.webUrl(), fc.string(), fc.string());
  const property = fc.property(urls, ([base, before, after]) => {
    const url = new URL(base);
    url.password = url.search = `${before}HUNTER${after}`;
    expect(redact(`Cannot reach ${url.href} today`)).not.toContain("HUNTER");
  });
  fc.assert(property, { seed: 1 });
});

test("the log redacts messages, nested fields and errors", () => {
  const url = "https://ann:hunter2@host/?key=hunter2";
  let line = "";
  const logger = createLogger("info", { write: (text) => (line += text) });
  logger.warn({ causes: [{ url }], error: new Error(url), count: 2 }, `No answer from ${url}`);
  expect(line).not.toContain("hunter2");
  expect(JSON.parse(line)).toMatchObject({ count: 2, msg: "No answer from https://[redacted]@host/?[redacted]" });
});
