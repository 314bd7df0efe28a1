// What the parts share: sizes, a scratch folder, one broker with its topics, and the peers' interpreters.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startBroker, type TestBroker } from "../../support/kafka.js";
import { peerPython } from "../alerts/python-environment.js";
import { benchmarkEvents } from "../stream.js";
import { here } from "./processes.js";

export const pythonWith = (peer: "river" | "whylogs") => peerPython(here(`peers/${peer}.txt`), "cost-peers");

export class Bench {
  readonly folder = mkdtempSync(join(tmpdir(), "plumbline-bench-"));
  private readonly made = new Map<string, Promise<unknown>>();
  private started?: Promise<TestBroker>;
  private names = 0;

  constructor(
    readonly events: number,
    readonly runs: number,
  ) {}

  /** Parts that need the same input or the same measurement share it. */
  once<T>(key: string, make: () => Promise<T>) {
    if (!this.made.has(key)) this.made.set(key, make());
    return this.made.get(key) as Promise<T>;
  }

  async repeat<T>(measure: (run: number) => Promise<T>) {
    const results: T[] = [];
    for (let run = 0; run < this.runs; run++) results.push(await measure(run));
    return results;
  }

  newName(stem: string) {
    return `${stem}-${this.names++}`;
  }

  broker() {
    return (this.started ??= startBroker());
  }

  /** One partition that holds the stream's first `events`, with `times` as many features. */
  topic(events: number, times = 1) {
    const topic = `events-${events}-${times}`;
    return this.once(topic, async () => {
      const broker = await this.broker();
      await broker.createTopic(topic);
      const waiting = [];
      for (const value of benchmarkEvents(events, times)) {
        if (waiting.push({ value }) * times >= 50_000) await broker.produce(topic, waiting.splice(0));
      }
      await broker.produce(topic, waiting);
      return topic;
    });
  }

  async close() {
    rmSync(this.folder, { recursive: true, force: true });
    await this.started?.then(
      (broker) => broker.stop(),
      () => {},
    );
  }
}
