// Whether an incident matters: how many events it touched, and whether it reached the output and the accuracy.
import type { VNode } from "preact";
import type { Evidence } from "../../../connectors/dashboard/bodies.js";
import type { Alert } from "../../../src/alerts/alert.js";
import { count, type Format, number, percent, points, shown, signed } from "../format.js";
import { Tile } from "../parts/layout.js";

function Change({
  title,
  before,
  during,
  format,
  difference,
}: {
  title: string;
  before: number | null;
  during: number | null;
  format: Format;
  difference: Format;
}): VNode | null {
  if (during === null) return null;
  const note =
    before === null
      ? "nothing earlier to compare"
      : `${signed(difference)(during - before)}, from ${format(before)} before`;
  return <Tile title={title} value={format(during)} note={note} />;
}

export function Impact({ alert, evidence }: { alert: Alert; evidence: Evidence }): VNode | null {
  const { events, before, during } = evidence.impact;
  if (events === 0) return null;
  const output = evidence.columns.find((column) => column.output);
  const drift = output?.current?.drift;
  const [leading] = evidence.columns
    .flatMap(({ name, importance }) => (importance ? [{ name, ...importance }] : []))
    .sort((a, b) => a.rank - b.rank);
  const shares = { format: percent, difference: points };
  return (
    <>
      <h2>Does it matter?</h2>
      <dl class="tiles">
        {drift && (
          <Tile
            title={`The model's ${output.name}`}
            value={drift.drifted ? "Moved" : "Steady"}
            tone={drift.drifted ? "bad" : "good"}
            note={`${shown(drift.effect, percent)} of rows, in the window shown`}
          />
        )}
        {leading && (
          <Tile
            title="Link to the output"
            value={`#${count(leading.rank)} of ${count(leading.of)}`}
            note={`${leading.name}, by ExCIR strength`}
          />
        )}
        <Change title="Measured accuracy" before={before.accuracy} during={during.accuracy} {...shares} />
        <Change title="Estimated accuracy" before={before.estimated} during={during.estimated} {...shares} />
        <Change
          title="Mean absolute error"
          before={before.mae}
          during={during.mae}
          format={number}
          difference={number}
        />
        {during.labelled === 0 && (
          <Tile title="Measured performance" value="Unknown" note="no labels for these events" />
        )}
        <Tile
          title="Events scored"
          value={count(events)}
          note={alert.resolvedAt === null ? "since it began" : "until it resolved"}
        />
      </dl>
    </>
  );
}
