// The charts of one feature or output, for its own page and for an incident's evidence.
import type { VNode } from "preact";
import type { ColumnBody } from "../../../connectors/dashboard/bodies.js";
import { Distribution } from "../charts/distribution.js";
import { nthLook } from "../charts/legend.js";
import { TimeChart } from "../charts/time-chart.js";
import { percent, wholePercent } from "../format.js";
import { Card } from "../parts/layout.js";

interface Props {
  readonly column: ColumnBody;
  /** Whether a click on the chart shows that window. */
  readonly picks?: boolean;
}

const SHARES = { format: percent, axisFormat: wholePercent };

function chartOf({ column, picks }: Props): { frame: ColumnBody } & Partial<Pick<ColumnBody, "sequences">> {
  return { frame: column, ...(picks && { sequences: column.sequences, window: column.window?.sequence }) };
}

export function referenceMissing({ reference }: ColumnBody): number | null {
  return reference && reference.missing / (reference.bins.reduce((sum, count) => sum + count, reference.missing) || 1);
}

export function DistributionCard({ column, note, aside }: Props & { note: string; aside?: VNode }): VNode | null {
  const { name, reference, current } = column;
  if (reference === null || current === null) return null;
  return (
    <Card title={`Distribution of ${name}`} note={note} aside={aside}>
      <Distribution name={name} reference={reference} current={current} />
    </Card>
  );
}

export function BandsCard(props: Props): VNode {
  const { name, bands, reference, buckets } = props.column;
  const title = `${name} over time`;
  const grouped = buckets.some(({ windows }) => windows > 1) ? ", in each period's most changed window" : "";
  if (reference?.levels) {
    const lines = bands.map(({ name: level, values }, place) => ({ ...nthLook(level, place), values }));
    return (
      <Card title={title} note={`Shares of the commonest categories${grouped}`}>
        <TimeChart label={title} {...chartOf(props)} {...SHARES} lines={lines} including={[0]} />
      </Card>
    );
  }
  const [p05, p25, p50, p75, p95] = bands.map(({ values }) => values);
  const median = reference?.quantiles?.p50 ?? null;
  return (
    <Card title={title} note={`The median and quantile bands${grouped}`}>
      <TimeChart
        label={title}
        {...chartOf(props)}
        lines={[{ label: "Median", colour: "accent", values: p50 }]}
        bands={[
          { label: "Middle 50%", colour: "accent", opacity: 0.22, low: p25, high: p75 },
          { label: "Middle 90%", colour: "accent", opacity: 0.1, low: p05, high: p95 },
        ]}
        level={median === null ? undefined : { label: "Reference median", colour: "reference", value: median }}
      />
    </Card>
  );
}

export function EffectCard(props: Props): VNode {
  const { effect, drifted, minEffect } = props.column;
  return (
    <Card title="Rows moved" note="It is drift only when it is above the line and more than chance would give">
      <TimeChart
        label="Share of rows that moved from the reference"
        {...chartOf(props)}
        {...SHARES}
        lines={[
          { label: "Rows moved", colour: "accent", values: effect, filled: true },
          {
            label: "Drifted",
            colour: "heat",
            shape: "dot",
            values: effect.map((value, at) => (drifted.includes(at) ? value : null)),
          },
        ]}
        level={{ label: `Least that matters, ${wholePercent(minEffect)}`, colour: "warn", value: minEffect }}
        including={[0]}
      />
    </Card>
  );
}

export function MissingCard(props: Props): VNode {
  const { name, missing } = props.column;
  const usual = referenceMissing(props.column);
  return (
    <Card title="Missing rate" note={`The share of rows without ${name}`}>
      <TimeChart
        label={`Missing rate of ${name}`}
        {...chartOf(props)}
        {...SHARES}
        lines={[{ label: "Missing", colour: "accent", values: missing, filled: true }]}
        level={usual === null ? undefined : { label: "Reference", colour: "reference", value: usual }}
        including={[0, 0.02]}
      />
    </Card>
  );
}
