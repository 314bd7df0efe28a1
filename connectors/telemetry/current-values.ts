// Observable gauges and counters that report only what was observed just now.
//
// The SDK's own remember every attribute set they ever saw. A resolved alert would be exported for ever, and retired
// versions would use up the cardinality limit. Delta temporality hides the first fault but not the second, and with
// two readers each still sees what was observed for the other. So these instruments bypass the SDK's storage and
// reach its readers as a MetricProducer.
import {
  type Attributes,
  type BatchObservableCallback,
  diag,
  type HrTime,
  type Meter,
  type MetricOptions,
  type Observable,
  type ObservableCallback,
  ValueType,
} from "@opentelemetry/api";
import { millisToHrTime } from "@opentelemetry/core";
import { emptyResource } from "@opentelemetry/resources";
import {
  AggregationTemporality,
  type CollectionResult,
  DataPointType,
  type MetricData,
  type MetricProducer,
} from "@opentelemetry/sdk-metrics";

/** Series past this many in one metric are left out, with a warning. Adding gauges up would mean nothing. */
export const MOST_SERIES_PER_METRIC = 50_000;

type Series = Map<string, { attributes: Attributes; value: number }>;

class Instrument implements Observable {
  readonly callbacks = new Set<ObservableCallback>();

  constructor(
    readonly kind: "gauge" | "counter",
    readonly name: string,
    readonly options: MetricOptions = {},
  ) {}

  addCallback(callback: ObservableCallback): void {
    this.callbacks.add(callback);
  }

  removeCallback(callback: ObservableCallback): void {
    this.callbacks.delete(callback);
  }
}

export class CurrentValues implements MetricProducer {
  private readonly instruments = new Map<string, Instrument>();
  private readonly batchCallbacks = new Set<BatchObservableCallback>();
  private readonly startTime = millisToHrTime(Date.now());

  constructor(private readonly scope: { readonly name: string; readonly version: string }) {}

  /** A meter whose observable gauges and counters are collected here. Other instruments are left to `sdk`. */
  meter(sdk: Meter): Meter {
    return {
      createObservableGauge: (name, options) => this.register(new Instrument("gauge", name, options)),
      createObservableCounter: (name, options) => this.register(new Instrument("counter", name, options)),
      addBatchObservableCallback: (callback, observables) => {
        if (observables.some((observable) => observable instanceof Instrument)) this.batchCallbacks.add(callback);
        else sdk.addBatchObservableCallback(callback, observables);
      },
      removeBatchObservableCallback: (callback, observables) => {
        if (!this.batchCallbacks.delete(callback)) sdk.removeBatchObservableCallback(callback, observables);
      },
      createObservableUpDownCounter: sdk.createObservableUpDownCounter.bind(sdk),
      createCounter: sdk.createCounter.bind(sdk),
      createUpDownCounter: sdk.createUpDownCounter.bind(sdk),
      createGauge: sdk.createGauge.bind(sdk),
      createHistogram: sdk.createHistogram.bind(sdk),
    };
  }

  async collect(): Promise<CollectionResult> {
    const instruments = [...this.instruments.values()];
    const observed = new Map<Observable, Series>(instruments.map((instrument) => [instrument, new Map()]));
    const observe = (instrument: Observable, value: number, attributes: Attributes = {}): void => {
      const series = observed.get(instrument);
      if (series && series.size <= MOST_SERIES_PER_METRIC)
        series.set(JSON.stringify(attributes), { attributes, value });
    };
    const outcomes = await Promise.allSettled([
      ...[...this.batchCallbacks].map(async (callback) => callback({ observe })),
      ...instruments.flatMap((instrument) =>
        [...instrument.callbacks].map(async (callback) => callback({ observe: observe.bind(null, instrument) })),
      ),
    ]);
    const now = millisToHrTime(Date.now());
    const metrics = instruments
      .map((instrument) => this.metricData(instrument, observed.get(instrument)!, now))
      .filter((metric) => metric.dataPoints.length > 0);
    return {
      // A reader takes the resource from the SDK and ignores this one.
      resourceMetrics: {
        resource: emptyResource(),
        scopeMetrics: metrics.length > 0 ? [{ scope: this.scope, metrics }] : [],
      },
      errors: outcomes.flatMap((outcome): unknown[] => (outcome.status === "rejected" ? [outcome.reason] : [])),
    };
  }

  private register(instrument: Instrument): Instrument {
    if (!this.instruments.has(instrument.name)) this.instruments.set(instrument.name, instrument);
    return this.instruments.get(instrument.name)!;
  }

  private metricData({ kind, name, options }: Instrument, series: Series, endTime: HrTime): MetricData {
    if (series.size > MOST_SERIES_PER_METRIC) {
      diag.warn(`${name} has more than ${MOST_SERIES_PER_METRIC} series, and the rest are left out.`);
    }
    const { description = "", unit = "", valueType = ValueType.DOUBLE } = options;
    const data = {
      descriptor: { name, description, unit, valueType },
      aggregationTemporality: AggregationTemporality.CUMULATIVE,
      dataPoints: [...series.values()]
        .slice(0, MOST_SERIES_PER_METRIC)
        .map(({ attributes, value }) => ({ attributes, value, startTime: this.startTime, endTime })),
    };
    return kind === "gauge"
      ? { ...data, dataPointType: DataPointType.GAUGE }
      : { ...data, dataPointType: DataPointType.SUM, isMonotonic: true };
  }
}
