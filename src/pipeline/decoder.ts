// From a source's messages to columns. It reads settings and the clock but no state, so any replica may do it.
import { MissingValues } from "../events/cell-text.js";
import { type ClassNames, decodeMessages, type DecodeOptions } from "../events/decode.js";
import type { Decoded } from "../events/decoded.js";
import { LIMITS } from "../events/limits.js";
import { slicesOf } from "./slices.js";
import type { SourceBatch, Step, WireFormats } from "./source.js";

export interface DecoderOptions {
  /** Null in a replay, where no time is too late. */
  readonly clock: { now(): number } | null;
  /** More spellings of a missing value, and features to leave out. */
  readonly columns: { readonly missing: readonly string[]; readonly ignore: readonly string[] };
  /** The model of messages that name none. */
  readonly defaultModel?: string;
  settingsOf(model: string): ClassNames;
}

export class Decoder {
  readonly missing: MissingValues;

  constructor(private readonly options: DecoderOptions) {
    this.missing = new MissingValues(options.columns.missing);
  }

  decode(batch: SourceBatch, read?: DecodeOptions["read"]): Decoded {
    if ("decoded" in batch) return batch.decoded;
    return decodeMessages(batch.messages, { ...this.optionsFor(batch.partition), read });
  }

  /** The batch in pieces of bounded size, each decoded only when it is asked for. */
  async *slices(batch: SourceBatch, formats?: WireFormats): AsyncGenerator<Step & { decoded: Decoded }> {
    for (const slice of slicesOf(batch)) {
      const read = "messages" in slice ? await formats?.readerFor(slice.messages, slice.topic) : undefined;
      const { partition, nextOffset, logId, gap } = slice;
      yield { decoded: this.decode(slice, read), partition, nextOffset, logId, gap };
    }
  }

  optionsFor(partition: string): DecodeOptions {
    const { clock, columns, defaultModel } = this.options;
    return {
      partition,
      missing: this.missing,
      ignored: columns.ignore,
      latestTimeMs: clock === null ? Infinity : clock.now() + LIMITS.futureMs,
      classesOf: (model) => this.options.settingsOf(model),
      defaultModel,
    };
  }
}
