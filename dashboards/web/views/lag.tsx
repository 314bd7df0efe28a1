import type { VNode } from "preact";
import { Bar } from "../charts/bars.js";
import type { Bodies } from "../data/source.js";
import { count, plural } from "../format.js";
import { Card, Empty, Table, Tile } from "../parts/layout.js";

type Props = Pick<Bodies["status"], "lag">;

const MOST_PARTITIONS = 8;

const total = (lags: readonly (number | null)[]): number => lags.reduce<number>((sum, lag) => sum + (lag ?? 0), 0);

export function LagTile({ lag }: Props): VNode {
  const lags = Object.values(lag);
  const unknown = lags.filter((messages) => messages === null).length;
  if (unknown === 0) return <Tile title="Lag" value={count(total(lags))} note="messages not yet read" />;
  return (
    <Tile
      title="Lag"
      value={total(lags) === 0 ? "Unknown" : `≥ ${count(total(lags))}`}
      tone="wait"
      note={`no figure for ${count(unknown)} of ${plural(lags.length, "partition")}`}
    />
  );
}

/** Those without a figure first, then the furthest behind. */
export function LagCard({ lag }: Props): VNode {
  const partitions = Object.entries(lag).sort(([, a], [, b]) => (b ?? Infinity) - (a ?? Infinity) || 0);
  const most = Math.max(1, ...partitions.map(([, messages]) => messages ?? 0));
  const rest = partitions.splice(MOST_PARTITIONS).map(([, messages]) => messages);
  const restLag = `${rest.includes(null) ? "at least " : ""}${count(total(rest))}`;
  return (
    <Card
      title="Lag by partition"
      note="If it keeps growing, the agent is too slow for the stream and alerts come late"
    >
      {partitions.length === 0 ? (
        <Empty title="No Kafka partition is being read">
          <p>
            Events posted over HTTP have no lag. If a topic is configured, <a href="readyz">/readyz</a> and the log say
            why it is not being read.
          </p>
        </Empty>
      ) : (
        <Table title="Lag by partition" columns={["Partition", "#Unread", ""]}>
          {partitions.map(([partition, messages]) => (
            <tr>
              <th scope="row" class="name" title={partition}>
                {partition}
              </th>
              <td class="number">{messages === null ? "unknown" : count(messages)}</td>
              <td class="widest">
                <Bar value={messages} scale={[0, most]} />
              </td>
            </tr>
          ))}
        </Table>
      )}
      {rest.length > 0 && (
        <p class="muted">
          {plural(rest.length, "more partition")}, with {restLag} unread in all.
        </p>
      )}
    </Card>
  );
}
