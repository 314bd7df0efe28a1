import type { CallLayout } from "../../src/events/calls/half.js";
import type { Logger } from "../../src/logger.js";
import type { Message, WireFormats } from "../../src/pipeline/source.js";
import { Schemas } from "./confluent/schemas.js";
import { MessageReader } from "./message-reader.js";
import { isFramed } from "./recognise.js";
import { seldonReader } from "./seldon.js";
import type { InputSettings } from "./settings.js";

/** Every format of docs/formats.md. It waits only for a decoder to load or a schema to come. */
export class Formats implements WireFormats {
  private readonly reader: MessageReader;
  private readonly schemas: Schemas;

  constructor(
    private readonly input: InputSettings,
    layoutOf: (model: string) => CallLayout,
    logger: Logger,
  ) {
    this.reader = new MessageReader(input, layoutOf);
    this.schemas = new Schemas(input.registry, logger);
  }

  async readerFor(messages: readonly Message[], topic?: string): Promise<(message: Message) => unknown> {
    if (topic === undefined) return (message) => this.reader.read(message);
    const seldon = await seldonReader(topic, this.input);
    const unframe = await this.schemas.readerFor(seldon === null ? messages.filter(isFramed) : []);
    const readers = { seldon, unframe };
    return (message) => this.reader.read(message, readers);
  }

  /** Abandons requests to the registry. */
  close(): void {
    this.schemas.close();
  }
}
