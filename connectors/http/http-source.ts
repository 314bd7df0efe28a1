import { setImmediate } from "node:timers/promises";
import type { Rejection } from "../../src/events/decoded.js";
import type { Receipt, Sink, Source } from "../../src/pipeline/source.js";
import type { Inbox, InboxMessage } from "../sqlite/inbox.js";
import { storageFaultOf } from "../sqlite/storage-fault.js";

const PARTITION = "http";
const BATCH_MESSAGES = 2048;
const MOST_WAITING_BYTES = 128 * 1024 * 1024;

/** The source cannot answer for a request now. */
export class Unavailable extends Error {}

interface Request {
  readonly values: readonly Buffer[];
  readonly headers?: InboxMessage["headers"];
  readonly bytes: number;
  readonly resolve: (receipt: Receipt) => void;
  readonly reject: (error: unknown) => void;
}

/** An inbox, or else a function that resolves once everything pushed so far is durable. */
export type Journal = Inbox | (() => Promise<void>);

/** Events posted over HTTP. Requests that arrive together share one write to the inbox. */
export class HttpSource implements Source {
  private queue: Request[] = [];
  private waitingBytes = 0;
  private wake = (): void => {};
  private open = true;

  constructor(
    private readonly journal: Journal,
    private readonly now: () => number = Date.now,
  ) {}

  /** Resolves once the messages are durable and counted. Rejections are numbered from 1 within the request. */
  post(values: readonly Buffer[], headers?: InboxMessage["headers"]): Promise<Receipt> {
    if (!this.open) return Promise.reject(new Unavailable("The agent is shutting down."));
    if (this.waitingBytes > MOST_WAITING_BYTES)
      return Promise.reject(new Unavailable("Events are arriving faster than they can be processed."));
    const bytes = values.reduce((total, value) => total + value.length, 0);
    this.waitingBytes += bytes;
    return new Promise((resolve, reject) => {
      this.queue.push({ values, headers, bytes, resolve, reject });
      this.wake();
    });
  }

  /** Pushes the messages that were made durable in an earlier run but never reached the state. */
  async recover(sink: Sink): Promise<void> {
    const { journal } = this;
    if (typeof journal === "function") return;
    for (let left; (left = journal.read(nextOffset(sink), BATCH_MESSAGES)).length > 0;) await push(sink, left);
  }

  async run(sink: Sink, signal: AbortSignal): Promise<void> {
    const stop = (): void => {
      this.open = false;
      this.wake();
    };
    signal.addEventListener("abort", stop);
    if (signal.aborted) stop();
    let requests: Request[] = [];
    try {
      await this.recover(sink);
      while (this.open || this.queue.length > 0) {
        if (this.queue.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
        await setImmediate();
        requests = this.queue.splice(0);
        await this.serve(requests, sink, nextOffset(sink));
      }
    } catch (error) {
      const cause = storageFaultOf(error) ? "The disk is full or failing." : "The agent has failed and is stopping.";
      for (const { reject } of [...requests, ...this.queue]) reject(new Unavailable(cause));
      throw error;
    } finally {
      stop();
    }
  }

  private async serve(requests: readonly Request[], sink: Sink, first: number): Promise<void> {
    const timestamp = this.now();
    const messages = requests
      .flatMap(({ values, headers }) => values.map((value) => ({ value, headers })))
      .map(({ value, headers }, index) => ({ value, headers, timestamp, offset: first + index }));
    const { journal } = this;
    if (typeof journal !== "function") journal.append(messages, Number(sink.durableOffset(PARTITION) ?? 0));
    const refused = new Map<number, Rejection>();
    for (let start = 0; start < messages.length; start += BATCH_MESSAGES) {
      const { rejections } = await push(sink, messages.slice(start, start + BATCH_MESSAGES));
      for (const rejection of rejections) refused.set(rejection.position, rejection);
    }
    if (typeof journal === "function" && requests.length > 0) await journal();
    let offset = first;
    for (const { values, bytes, resolve } of requests) {
      const rejections = values.flatMap((_, index) => {
        const found = refused.get(offset + index);
        return found === undefined
          ? []
          : [{ reason: found.reason, detail: found.detail, position: index + 1, payload: "" }];
      });
      offset += values.length;
      this.waitingBytes -= bytes;
      resolve({ accepted: values.length - rejections.length, rejections });
    }
  }
}

function nextOffset(sink: Sink): number {
  return Number(sink.nextOffset(PARTITION) ?? 0);
}

function push(sink: Sink, messages: readonly InboxMessage[]): Promise<Receipt> {
  return sink.push({ partition: PARTITION, messages, nextOffset: String(messages[messages.length - 1].offset + 1) });
}
