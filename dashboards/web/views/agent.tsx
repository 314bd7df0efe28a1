import type { VNode } from "preact";
import type { RejectionReason } from "../../../src/events/decoded.js";
import { Bar } from "../charts/bars.js";
import { type Bodies, type RejectedEvent, useData, useIsLive } from "../data/source.js";
import { capitalised, count, moment, plural, shown } from "../format.js";
import { Await, Card, Empty, Heading, Table, Tile } from "../parts/layout.js";
import { DeliveryCards } from "./delivery.js";
import { LagCard, LagTile } from "./lag.js";
import { Losses } from "./losses.js";

const MOST_REJECTED = "30";
const MEANINGS: Readonly<Record<RejectionReason, string>> = {
  malformed: "Could not be parsed",
  invalid: "Lacks a field, or has one of the wrong type",
  oversized: "Larger than the limits allow",
  late: "Came after its window had closed",
  future: "Has a time far ahead of the agent's clock",
  unpaired: "A request or a response whose other half never came",
  duplicate: "Repeats one that was already received",
  limit: "Past a cap on models, versions or audits",
};

export function AgentView(): VNode {
  const isLive = useIsLive();
  const rejected = useData("rejected", { limit: MOST_REJECTED });
  return (
    <>
      <Heading title={isLive ? "Agent" : "Input"} note={isLive && "Counts are over the life of its state folder"} />
      <Await data={useData("status")}>
        {(status) => (
          <>
            <Losses {...status} />
            <Counts {...status} />
            {isLive && (
              <div class="grid">
                <LagCard lag={status.lag} />
                <Reasons counts={status.rejectedByReason} />
              </div>
            )}
          </>
        )}
      </Await>
      <Await data={rejected}>
        {(body) =>
          body.rejected.length > 0 && <Rejected events={isLive ? body.rejected.toReversed() : body.rejected} />
        }
      </Await>
      {isLive && <DeliveryCards />}
    </>
  );
}

function Counts({ events: { read, accepted, rejected }, lag }: Bodies["status"]): VNode {
  return (
    <dl class="tiles">
      <Tile title="Read" value={count(read)} note="events, labels and updates" />
      <Tile title="Accepted" value={count(accepted)} note="monitored" />
      <Tile
        title="Rejected"
        value={count(rejected)}
        tone={rejected > 0 ? "warn" : undefined}
        note="set aside and skipped"
      />
      {useIsLive() && <LagTile lag={lag} />}
    </dl>
  );
}

function Reasons({ counts }: { counts: Bodies["status"]["rejectedByReason"] }): VNode {
  const reasons = (Object.entries(counts) as [RejectionReason, number][]).sort(([, a], [, b]) => b - a);
  return (
    <Card title="Rejected by reason" note="One bad event never stops the stream">
      {reasons.length === 0 ? (
        <Empty title="Nothing has been rejected" />
      ) : (
        <Table title="Rejected by reason" columns={["Reason", "Meaning", "#Events", ""]}>
          {reasons.map(([reason, events]) => (
            <tr>
              <th scope="row">{capitalised(reason)}</th>
              <td class="muted remark">{MEANINGS[reason]}</td>
              <td class="number">{count(events)}</td>
              <td class="wide">
                <Bar value={events} scale={[0, reasons[0][1]]} />
              </td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}

function Rejected({ events }: { events: readonly RejectedEvent[] }): VNode {
  return (
    <Card
      title="Rejected events"
      note={`The ${useIsLive() ? "latest" : "first"} ${plural(events.length, "event")}, with the cause and the way out`}
    >
      <ul class="list">
        {events.map(({ reason, detail, position, partition = "line", rejectedAt, payload }) => (
          <li key={`${partition} ${position}`}>
            <div class="row between">
              <p>
                <span class="tag">{reason}</span> {detail}
              </p>
              <p class="muted">
                {rejectedAt && `${moment(rejectedAt)} · `}
                {partition === "line" ? "line" : `${partition}, position`} {shown(position, String)}
              </p>
            </div>
            {payload && (
              <details>
                <summary>The message</summary>
                <pre tabIndex={0}>{payload}</pre>
              </details>
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
