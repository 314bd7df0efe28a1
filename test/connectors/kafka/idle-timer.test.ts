import { createRequire } from "node:module";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import "../../../connectors/kafka/client.js";
import { silentLogger } from "../../../src/logger.js";

const RequestQueue = createRequire(import.meta.url)("kafkajs/src/network/requestQueue/index.js");
const newQueue = () => new RequestQueue({ requestTimeout: 1000, logger: silentLogger });

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test("a connection with nothing queued keeps no timer", () => {
  newQueue().checkPendingRequests();
  expect(vi.getTimerCount()).toBe(0);
});

test("a request held back by a broker's quota is still sent when that ends", () => {
  const queue = newQueue();
  const sendRequest = vi.fn();
  queue.maybeThrottle(100);
  queue.push({ entry: { correlationId: 1 }, expectResponse: true, sendRequest });
  expect(sendRequest).not.toHaveBeenCalled();
  vi.advanceTimersByTime(100);
  expect(sendRequest).toHaveBeenCalledOnce();
});
