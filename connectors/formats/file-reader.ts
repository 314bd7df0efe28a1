// For a file that is read without an engine, as a reference or for an audit: its halves are paired in memory.
import type { CallLayout, Half } from "../../src/events/calls/half.js";
import { callOf, eventsOfCall } from "../../src/events/calls/join.js";
import { Events, HalfReading } from "../../src/events/decode.js";
import { LIMITS } from "../../src/events/limits.js";
import type { Message } from "../../src/pipeline/source.js";
import { MessageReader } from "./message-reader.js";
import type { InputSettings } from "./settings.js";

const MOST_KEYS = 200_000;
const MOST_VALUES = 4 * LIMITS.valuesPerMessage;
const NOTHING = new Events([]);

export class FileReader {
  private readonly reader: MessageReader;
  /** Null once the call is paired. */
  private readonly halves = new Map<string, Half | null>();
  // One iterator for life: a new one would step over every deleted entry again.
  private readonly oldest = this.halves.entries();
  private values = 0;
  /** Halves that are waiting or were dropped. At the file's end, all that found no partner. */
  unpaired = 0;

  constructor(
    input: InputSettings,
    private readonly layoutOf: (model: string) => CallLayout,
  ) {
    this.reader = new MessageReader(input, layoutOf);
  }

  readonly read = (message: Message): unknown => {
    const reading = this.reader.read(message);
    if (!(reading instanceof HalfReading)) return reading;
    const half = { ...reading.half, position: Number(message.offset) };
    const other = this.halves.get(half.key);
    if (other === undefined) this.hold(half);
    if (!other || other.side === half.side) return NOTHING;
    this.halves.set(half.key, null);
    this.values -= sizeOf(other);
    this.unpaired--;
    return eventsOfCall(callOf(half, other), this.layoutOf(half.model));
  };

  private hold(half: Half): void {
    this.halves.set(half.key, half);
    this.values += sizeOf(half);
    this.unpaired++;
    while (this.halves.size > MOST_KEYS || this.values > MOST_VALUES) {
      const [key, dropped] = this.oldest.next().value!;
      this.halves.delete(key);
      this.values -= sizeOf(dropped);
    }
  }
}

function sizeOf(half: Half | null): number {
  return half?.blocks.reduce((total, { values }) => total + values.length, 0) ?? 0;
}
