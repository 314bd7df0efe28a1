import { once } from "node:events";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { freePort } from "../../../scripts/free-port.js";
import { consume, RecordingSink, until } from "./harness.js";

test("with no broker, the partitions in the state hold windows open, and abort ends the retries", async () => {
  const sink = new RecordingSink({ "kafka:events:0": "4", "kafka:events:1": "9" });
  const { source, logger, stop } = consume({ brokers: [`127.0.0.1:${await freePort()}`], topics: ["events"] }, sink);
  await until(() => logger.warnings().length > 0);
  expect(logger.warnings()).toMatchObject([{ error: expect.stringContaining("ECONNREFUSED") }]);
  expect(Object.fromEntries(sink.backlogs)).toEqual({ "kafka:events:0": Infinity, "kafka:events:1": Infinity });
  expect(source.ready).toBe(false);
  await expect(stop()).resolves.toBeUndefined();
});

test("abort closes a connection to a port that never answers", async () => {
  const open = new Set();
  const server = createServer((socket) => {
    socket.on("error", () => {}).on("close", () => open.delete(socket));
    socket.on("data", () => open.add(socket));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const { stop } = consume({ brokers: [`127.0.0.1:${server.address().port}`], topics: ["events"] });
  await until(() => open.size > 0);
  await expect(stop()).resolves.toBeUndefined();
  await until(() => open.size === 0);
});
