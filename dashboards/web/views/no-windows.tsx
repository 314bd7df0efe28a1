import type { VNode } from "preact";
import type { ModelBody } from "../../../connectors/http/api.js";
import { count } from "../format.js";
import { Empty } from "../parts/layout.js";
import { changedLink } from "../route.js";

/** Why a model has nothing to show yet. */
export function NoWindows({ model: { warmingUp } }: { model: ModelBody }): VNode {
  if (warmingUp === null)
    return (
      <p class="muted">
        The reference is ready, and the first window is filling. Charts appear when it closes. For shorter windows,
        start the agent with <code>--window</code>.
      </p>
    );
  return (
    <div class="form">
      <label>
        Learning what is normal: {count(warmingUp.events)} of {count(warmingUp.needed)} events
        <progress value={warmingUp.events} max={warmingUp.needed} />
      </label>
      <p class="muted">
        Drift is judged once these events have become the reference. To skip the wait, start the agent with{" "}
        <code>--reference FILE</code>.
      </p>
    </div>
  );
}

export function NothingInRange(): VNode {
  const everything = { last: "all", from: undefined, to: undefined, version: undefined, window: undefined };
  return (
    <Empty title="No window here">
      <p>None closed in this range, or the one in the link is no longer kept.</p>
      <a href={changedLink(everything)}>Show all that are kept</a>
    </Empty>
  );
}
