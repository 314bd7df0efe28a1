import type { VNode } from "preact";
import type { FairnessBody } from "../../../connectors/dashboard/bodies.js";
import type { FairnessReport } from "../../../src/evaluation/report.js";
import { useData, useIsLive } from "../data/source.js";
import { plural } from "../format.js";
import { WindowPicker } from "../parts/controls.js";
import { Await, Empty } from "../parts/layout.js";
import { changedLink, rangeOf, useRoute } from "../route.js";
import { FairnessCards, FairnessTiles } from "./fairness-cards.js";
import { worstOf } from "./feature.js";
import { GroupExcirCard } from "./group-excir.js";
import { NothingInRange } from "./no-windows.js";

export function FairnessView({ model }: { model: string }): VNode {
  const { query } = useRoute();
  const data = useData("fairness", { model, attribute: query.attribute, window: query.window, ...rangeOf(query) });
  return <Await data={data}>{(body) => <Fairness body={body} />}</Await>;
}

function Fairness({ body }: { body: FairnessBody }): VNode {
  const { window, attributes, attribute, current, history, sequences } = body;
  const isLive = useIsLive();
  if (window === null) return <NothingInRange />;
  if (attributes.length === 0)
    return (
      <Empty title="No protected attribute is known">
        <p>
          Send each event with its <code>attributes</code>, such as <code>{'{"sex": "F"}'}</code>, or name the protected
          columns with <code>--protected</code>.
        </p>
      </Empty>
    );
  const labelled = sequences[history.equalOpportunity.findLastIndex(Boolean)] ?? null;
  const proofs = history.impactRatio.map((estimate) => estimate && -estimate.interval[1]);
  return (
    <>
      <nav class="segments start" aria-label="Protected attribute">
        {attributes.map((name) => (
          <a href={changedLink({ attribute: name })} aria-current={name === attribute}>
            By {name}
          </a>
        ))}
      </nav>
      <WindowPicker shown={window} worst={worstOf(proofs, sequences)} />
      {isLive && current?.equalOpportunity === null && labelled !== null && (
        <p class="muted">
          This window has too few labels for error rates.{" "}
          <a href={changedLink({ window: String(labelled) })}>Show the latest that has enough</a>
        </p>
      )}
      {current ? (
        <Groups body={body} current={current} />
      ) : (
        <Empty title="This window has no rows with that attribute" />
      )}
    </>
  );
}

function Groups({ body, current }: { body: FairnessBody; current: FairnessReport }): VNode {
  return (
    <>
      <dl class="tiles">
        <FairnessTiles body={body} current={current} />
      </dl>
      <div class="grid">
        <FairnessCards body={body} current={current} picks />
        {body.byGroup && <GroupExcirCard groups={body.byGroup} />}
      </div>
      {current.overflow > 0 && (
        <p class="muted">{plural(current.overflow, "row")} belong to groups past the cap, and are in none of these.</p>
      )}
    </>
  );
}
