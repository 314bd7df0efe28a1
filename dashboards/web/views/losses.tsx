// What the agent never saw, or no longer has. It says nothing while nothing was lost.
import type { VNode } from "preact";
import type { Bodies } from "../data/source.js";
import { listed, moment, plural } from "../format.js";
import { Callout } from "../parts/layout.js";

export function Losses({ gaps, evicted, damaged = [] }: Bodies["status"]): VNode {
  const latest = gaps?.latest.at(-1);
  const { models = 0, versions = 0 } = evicted ?? {};
  return (
    <>
      {damaged.length > 0 && (
        <Callout tone="bad" title="A damaged database was set aside">
          <p>
            The agent went on with an empty one. This notice stays until you remove {listed(damaged)} from the state
            folder.
          </p>
        </Callout>
      )}
      {gaps && latest && (
        <Callout tone="warn" title={`The stream had ${plural(gaps.byCause.retention + gaps.byCause.recreated, "gap")}`}>
          <p>
            The latest was in {latest.partition} on {moment(latest.at)}.{" "}
            {gaps.byCause.recreated > 0 && "A topic was deleted and made again. "}
            {gaps.lostMessages > 0 &&
              `Kafka deleted up to ${plural(gaps.lostMessages, "message")} unread: keep the topic longer, or add replicas.`}
          </p>
        </Callout>
      )}
      {models + versions > 0 && (
        <Callout
          tone="warn"
          title={`${plural(models, "model")} and ${plural(versions, "version")} gave way to new ones`}
        >
          <p>Their number is capped. Check that producers do not put an id or a time in those names.</p>
        </Callout>
      )}
    </>
  );
}
