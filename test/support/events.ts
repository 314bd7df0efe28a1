// Seeded events, and ways to send them through the real pipeline.
import { resolveConfig } from "../../agent/config/resolve.js";
import { replaySource } from "../../agent/replay.js";
import { MissingValues } from "../../src/events/cell-text.js";
import { decodeMessages } from "../../src/events/decode.js";
import { silentLogger } from "../../src/logger.js";
import { Random } from "../../src/stats/random.js";

export const START_MS = Date.UTC(2026, 2, 4, 10);

const sigmoid = (value) => 1 / (1 + Math.exp(-value));

/**
 * A small scored stream. `a` and `b` correlate at 0.7; the score leans on `a` most, and ignores `idle`.
 * `change(event, index, random)` edits each event after it is scored.
 */
export function makeEvents(count, seed, change = () => {}) {
  const random = new Random(seed);
  const extra = new Random(seed + 1_000_003);
  return Array.from({ length: count }, (_, index) => {
    const a = random.normal();
    const pick = random.uniform();
    const features = {
      a,
      b: 0.7 * a + Math.sqrt(0.51) * random.normal(),
      amount: Math.exp(random.normal()),
      idle: random.normal(),
      job: pick < 0.5 ? "clerk" : pick < 0.8 ? "nurse" : pick < 0.95 ? "smith" : "pilot",
      region: ["north", "south", "east", "west"][random.integer(4)],
    };
    const score = sigmoid(1.5 * a + 0.5 * Math.log(features.amount));
    const event = { id: `e${index}`, features, score, attributes: { sex: random.uniform() < 0.5 ? "F" : "M" } };
    change(event, index, extra);
    return event;
  });
}

export const messagesOf = (events, firstOffset = 0) =>
  events.map((event, index) => ({
    value: typeof event === "string" || Buffer.isBuffer(event) || event === null ? event : JSON.stringify(event),
    offset: firstOffset + index,
  }));

export function decode(events, options = {}) {
  const defaults = {
    partition: "test",
    missing: new MissingValues(),
    ignored: [],
    latestTimeMs: Infinity,
    classesOf: () => ({}),
  };
  return decodeMessages(messagesOf(events), { ...defaults, ...options });
}

export const batchOf = (events) => decode(events).batches[0];

export const configOf = (settings = {}) => resolveConfig({ defaults: settings });

/** Replays events in batches of `batchSize`; windows hold 1,000 events unless the settings say otherwise. */
export function replayEvents(events, settings = {}, batchSize = 700) {
  const source = {
    async run(sink) {
      for (let start = 0; start < events.length; start += batchSize) {
        await sink.push({ partition: "test", messages: messagesOf(events.slice(start, start + batchSize), start) });
      }
    },
  };
  return replaySource(source, configOf({ window: 1000, ...settings }), silentLogger);
}

/** 4,000 ordinary events, which become the reference, and then `windows` thousand with `change` applied. */
export function replayChange(change, { windows = 4, seed = 1, settings = {} } = {}) {
  const events = makeEvents(4000 + 1000 * windows, seed, (event, index, random) => {
    if (index >= 4000) change(event, index - 4000, random);
  });
  return replayEvents(events, { referenceEvents: 4000, ...settings });
}

export const kindsAndSubjects = ({ alerts }) => alerts.map(({ kind, subjects }) => [kind, ...subjects]);
