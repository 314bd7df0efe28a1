// The fast path for plain events: bytes to columns, with no object for their features. JSON.parse is its oracle.
import type { BatchBuilder } from "../batch-builder.js";
import type { ColumnBuilder } from "../column-builder.js";
import { LIMITS } from "../limits.js";
import { type Layout, learnLayout } from "./learn.js";
import { GAVE_UP, Literal, ScalarScanner } from "./scanner.js";

/** Several models may share a topic. Past this many tries, its events are taken to have no common layout. */
const MOST_LESSONS = 8;
const NO_FEATURES = Object.freeze({});
const HEAD = ["id", "model", "version", "time", "score", "prediction", "label"];

/** Reads messages of one layout. What it has read stands until the next `scan`. */
export class LayoutReader {
  private readonly between: readonly Literal[];
  private readonly values: ScalarScanner;
  private readonly headPlaces: readonly (number | undefined)[];
  /** The messages of a fetch lie in one buffer, so one view serves them all. */
  private memory: ArrayBufferLike = new ArrayBuffer(0);
  private view = new DataView(this.memory);
  /** The places of the features, then of the attributes, and each builder's columns for them. */
  private readonly places: readonly number[];
  private readonly columns = new Map<BatchBuilder, ColumnBuilder[]>();

  constructor(private readonly layout: Layout) {
    this.between = layout.between.map((bytes) => new Literal(bytes));
    this.values = new ScalarScanner(layout.between.length - 1);
    this.places = [...layout.features, ...layout.attributes].map(([, place]) => place);
    this.headPlaces = HEAD.map((name) => layout.top.get(name));
  }

  /** Whether the message is of this layout, with nothing unusual in its values. */
  scan(bytes: Buffer): boolean {
    const { between } = this;
    const { buffer, byteOffset: origin, length: end } = bytes;
    if (buffer !== this.memory) this.view = new DataView((this.memory = buffer));
    const { view } = this;
    let at = between[0].skip(view, origin, 0, end);
    for (let place = 0; at !== GAVE_UP && place < between.length - 1; place++) {
      at = this.values.scan(bytes, at, place);
      if (at !== GAVE_UP) at = between[place + 1].skip(view, origin, at, end);
    }
    return at === end;
  }

  /** The event without its features and attributes, to be checked and placed like any other. */
  head(): object {
    const { values, headPlaces: places } = this;
    return {
      id: values.valueAt(places[0]),
      model: values.valueAt(places[1]),
      version: values.valueAt(places[2]),
      time: values.valueAt(places[3]),
      score: values.valueAt(places[4]),
      prediction: values.valueAt(places[5]),
      label: values.valueAt(places[6]),
      features: NO_FEATURES,
    };
  }

  fill(builder: BatchBuilder, row: number): void {
    const { places } = this;
    const columns = this.columns.get(builder) ?? this.columnsOf(builder);
    const { numbers, others } = this.values;
    for (let index = 0; index < places.length; index++) {
      const number = numbers[places[index]];
      if (Number.isNaN(number)) columns[index].set(row, others[places[index]]);
      else columns[index].setNumber(row, number);
    }
  }

  private columnsOf(builder: BatchBuilder): ColumnBuilder[] {
    const sets = ["features", "attributes"] as const;
    const columns = sets.flatMap((set) => this.layout[set].map(([name]) => builder[set].column(name)));
    this.columns.set(builder, columns);
    return columns;
  }
}

/** The layouts met in one run of messages. */
export class Layouts {
  private readonly readers: LayoutReader[] = [];
  private lessons = 0;

  /** The reader that has just scanned the message, if one could. */
  readerOf(bytes: Buffer): LayoutReader | undefined {
    if (bytes.length > LIMITS.eventBytes) return undefined;
    for (const reader of this.readers) if (reader.scan(bytes)) return reader;
    return undefined;
  }

  /** `bytes` is a message that was accepted as a plain prediction. */
  learn(bytes: Buffer): void {
    const layout = this.lessons++ < MOST_LESSONS ? learnLayout(bytes) : null;
    const reader = layout && new LayoutReader(layout);
    // Otherwise it was a value, not the layout, that the known readers gave up on.
    if (reader?.scan(bytes)) this.readers.push(reader);
  }
}
