// The times in a file of events are read as those of a table are.
import { InputError } from "../../src/errors.js";
import type { ReadTime } from "../../src/events/decode.js";
import { Refusal } from "../../src/events/parse-json.js";
import { textOf } from "../formats/values.js";
import type { ColumnSettings } from "./columns.js";
import { mappedEvents } from "./format.js";
import { parseObject } from "./json/objects.js";
import type { Line } from "./lines.js";
import { TimeReader } from "./times.js";

const UNCLEAR = new Refusal("invalid", 'The order of day and month in "time" is not clear. Give --date-order.');

/** Throws when the sample's times have two readings. A later one that has is only rejected. */
export function eventTimeReader(sample: readonly Line[], settings: ColumnSettings): ReadTime {
  const eventsOf = mappedEvents(settings.mappings ?? []);
  const times = sample.flatMap(({ text, number }) => {
    const record = parseObject(text) ?? {};
    const mapped = eventsOf(record);
    const events = mapped.length === 0 && "features" in record ? [record] : mapped;
    return events.map(({ time }) => ({ text: textOf(time).trim(), number }));
  });
  const reader = new TimeReader(
    settings,
    times.map(({ text }) => text),
  );
  for (const { text, number } of times) reader.read(text, number);
  return (time) => {
    try {
      return reader.read(String(time).trim(), 0);
    } catch (error) {
      if (error instanceof InputError) return UNCLEAR;
      throw error;
    }
  };
}
