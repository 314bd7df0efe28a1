// The decoders of the schemas that messages name. A schema never changes, so it is fetched once.
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../src/errors.js";
import { Refusal } from "../../../src/events/parse-json.js";
import type { Logger } from "../../../src/logger.js";
import { type Message, NotYet } from "../../../src/pipeline/source.js";
import { checkCallSize } from "../inference-body.js";
import type { RegistrySettings } from "../settings.js";
import { orRefusal, parseExactly, refuse, required } from "../values.js";
import { frameOf } from "./frame.js";
import { type RegisteredSchema, Registry } from "./registry.js";

type Decode = (payload: Buffer) => unknown;

interface Lookup {
  /** Never rejects. */
  readonly settled: Promise<void>;
  outcome?: Decode | Refusal;
  staleAt: number;
}

/** How long a batch waits for the registry in all, before its partition steps aside for the others. */
const PATIENCE_MS = 250;
const RETRY_MS = 1000;
const UNKNOWN_FOR_MS = 60_000;
const REPEAT_WARNING_MS = 60_000;
/** More than one slice of messages can name, so a slice always gets through. */
const MOST_REMEMBERED = 4096;

export class Schemas {
  private readonly registry?: Registry;
  private readonly lookups = new Map<string, Lookup>();
  /** Null while the registry answers. */
  private warnedAt: number | null = null;

  constructor(
    settings: RegistrySettings | undefined,
    private readonly logger: Logger,
  ) {
    this.registry = settings && new Registry(settings);
  }

  /** Gives a reader of these framed messages, or rejects with {@link NotYet} while a lookup goes on behind. */
  async readerFor(messages: readonly Message[]): Promise<(message: Message) => unknown> {
    const { registry } = this;
    if (registry === undefined) return withoutRegistry;
    const decoders = new Map<string, Decode | Refusal>();
    let patience: Promise<void> | undefined;
    for (const message of messages) {
      const frame = orRefusal(() => frameOf(message));
      if (frame instanceof Refusal || decoders.has(frame.schema)) continue;
      const known = this.lookups.get(frame.schema);
      const lookup =
        known !== undefined && performance.now() < known.staleAt ? known : this.lookUp(registry, frame.schema);
      if (lookup !== known && this.warnedAt === null)
        await Promise.race([lookup.settled, (patience ??= sleep(PATIENCE_MS, undefined, { ref: false }))]);
      if (lookup.outcome === undefined) {
        this.prolong(decoders.keys());
        throw new NotYet(`The schema ${frame.schema} has yet to come from the registry.`);
      }
      decoders.set(frame.schema, lookup.outcome);
    }
    return (message) => {
      const { schema, payload } = frameOf(message);
      checkCallSize(payload);
      return required(decoders.get(schema)!)(payload);
    };
  }

  close(): void {
    this.registry?.close();
  }

  /** Keeps what a waiting batch has learned, or one with many unknown ids would be asking about them for ever. */
  private prolong(schemas: Iterable<string>): void {
    for (const schema of schemas) {
      const lookup = this.lookups.get(schema);
      if (lookup?.outcome instanceof Refusal) lookup.staleAt = performance.now() + UNKNOWN_FOR_MS;
    }
  }

  private lookUp(registry: Registry, schema: string): Lookup {
    const settle = (outcome: Lookup["outcome"], forMs: number): void => {
      lookup.outcome = outcome;
      lookup.staleAt = performance.now() + forMs;
    };
    const answered = (outcome: Decode | Refusal): void => {
      if (this.warnedAt !== null) this.logger.info({}, "The schema registry answers again.");
      this.warnedAt = null;
      settle(outcome, outcome instanceof Refusal ? UNKNOWN_FOR_MS : Infinity);
    };
    const failed = (error: unknown): void => {
      if (error instanceof Refusal) return answered(error);
      settle(undefined, RETRY_MS);
      if (registry.closed) return;
      if (performance.now() - (this.warnedAt ?? -Infinity) < REPEAT_WARNING_MS) return;
      this.warnedAt = performance.now();
      this.logger.warn(
        { schema, error: messageOf(error instanceof Error ? (error.cause ?? error) : error) },
        "The schema registry cannot be read. Partitions that need it wait, and nothing is lost.",
      );
    };
    const settled = registry
      .fetch(schema)
      .then((registered) => compile(registered, schema))
      .then(answered, failed);
    const lookup: Lookup = { settled, staleAt: Infinity };
    this.lookups.delete(schema);
    if (this.lookups.set(schema, lookup).size > MOST_REMEMBERED) this.lookups.delete(this.lookups.keys().next().value!);
    return lookup;
  }
}

async function compile({ type, text, references }: RegisteredSchema, schema: string): Promise<Decode | Refusal> {
  if (type === "JSON") return parseExactly;
  if (type !== "AVRO" && type !== "PROTOBUF")
    return new Refusal("invalid", `The schema ${schema} is not Avro, Protobuf or JSON.`);
  const { decoderOf } = type === "AVRO" ? await import("./avro.js") : await import("./protobuf.js");
  try {
    return decoderOf(text, references);
  } catch (error) {
    return new Refusal("invalid", `The schema ${schema} cannot be used: ${messageOf(error).slice(0, 200)}.`);
  }
}

/** JSON can be read without its schema. */
function withoutRegistry(message: Message): unknown {
  const { schema, payload } = frameOf(message);
  const parsed = payload[0] === "{".charCodeAt(0) ? orRefusal(() => parseExactly(payload)) : undefined;
  if (parsed !== undefined && !(parsed instanceof Refusal)) return parsed;
  refuse(
    "malformed",
    `The message is not JSON, and seems to be framed with the schema ${schema}. Set input.registry.url.`,
  );
}
