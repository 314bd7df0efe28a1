// Whether an incident matters: how many events it touched, and whether it reached the output and the accuracy.
import type { VNode } from "preact";
import type { ColumnBody, Evidence } from "../../../connectors/dashboard/bodies.js";
import type { Alert } from "../../../src/alerts/alert.js";
import { isDuring } from "../charts/incidents.js";
import { count, type Format, number, percent, points, signed } from "../format.js";
import { Tile } from "../parts/layout.js";
import { FairnessTiles } from "./fairness-cards.js";

interface ChangeProps {
  readonly title: string;
  readonly before: number | null;
  readonly during: number | null;
  readonly format: Format;
  readonly difference: Format;
  readonly isWorse: (before: number, during: number) => boolean;
}

/** A change stands out at the size that performance alerts look for by default. */
const ACCURACY = {
  format: percent,
  difference: points,
  isWorse: (before: number, during: number) => before - during > 0.03,
};
const ERROR = {
  format: number,
  difference: number,
  isWorse: (before: number, during: number) => during > 1.2 * before,
};

function Change({ title, before, during, format, difference, isWorse }: ChangeProps): VNode | null {
  if (during === null) return null;
  const note =
    before === null
      ? "nothing earlier to compare"
      : `${signed(difference)(during - before)}, from ${format(before)} before`;
  return (
    <Tile
      title={title}
      value={format(during)}
      note={note}
      tone={before !== null && isWorse(before, during) ? "warn" : undefined}
    />
  );
}

function OutputTile({ output, alert }: { output: ColumnBody; alert: Alert }): VNode {
  const during = [...output.buckets.keys()].filter((at) => isDuring(output.buckets[at], alert));
  const { drifted = false, effect = null } = output.current?.drift ?? {};
  const moved = drifted || during.some((at) => output.drifted.includes(at));
  const peak = Math.max(effect ?? 0, ...during.map((at) => output.effect[at] ?? 0));
  return (
    <Tile
      title={`The model's ${output.name}`}
      value={moved ? "Moved" : "No drift"}
      tone={moved ? "bad" : "good"}
      note={`up to ${percent(peak)} of rows moved`}
    />
  );
}

export function Impact({ alert, evidence }: { alert: Alert; evidence: Evidence }): VNode | null {
  const { events, before, during } = evidence.impact;
  if (events === 0) return null;
  const { fairness } = evidence;
  const output = evidence.columns.find((column) => column.output);
  const [leading] = evidence.columns
    .flatMap(({ name, importance }) => (importance ? [{ name, ...importance }] : []))
    .sort((a, b) => a.rank - b.rank);
  return (
    <>
      <h2>Does it matter?</h2>
      <dl class="tiles">
        {fairness?.current && (
          <FairnessTiles body={fairness} current={fairness.current} suffix=", in the worst window" />
        )}
        {output && <OutputTile output={output} alert={alert} />}
        {leading && (
          <Tile
            title="Link to the output"
            value={`#${count(leading.rank)} of ${count(leading.of)}`}
            note={`${leading.name}, by ExCIR strength`}
          />
        )}
        <Change title="Measured accuracy" before={before.accuracy} during={during.accuracy} {...ACCURACY} />
        {!fairness && (
          <Change title="Estimated accuracy" before={before.estimated} during={during.estimated} {...ACCURACY} />
        )}
        <Change title="Mean absolute error" before={before.mae} during={during.mae} {...ERROR} />
        {during.labelled === 0 && (
          <Tile title="Measured performance" value="Unknown" note="no labels for these events" />
        )}
        <Tile
          title="Events scored"
          value={count(events)}
          note={
            alert.state !== "resolved"
              ? "since it began"
              : alert.resolvedAt
                ? "until it resolved"
                : "in its first windows"
          }
        />
      </dl>
    </>
  );
}
