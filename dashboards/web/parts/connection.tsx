import type { VNode } from "preact";
import { connection, giveToken } from "../data/agent-source.js";
import { moment } from "../format.js";
import { useWatched } from "../watched.js";
import { fieldsOf } from "./form.js";
import { Badge } from "./icon.js";
import { Callout } from "./layout.js";

const LIGHTS = {
  connecting: ["wait", "Connecting"],
  live: ["good", "Live"],
  lost: ["bad", "Offline"],
  locked: ["quiet", "Locked"],
} as const;

export function ConnectionLight(): VNode {
  const [tone, text] = LIGHTS[useWatched(connection).state];
  return <Badge tone={tone}>{text}</Badge>;
}

export function ConnectionBanner(): VNode | null {
  const { state, heardAt } = useWatched(connection);
  if (state !== "lost") return null;
  return (
    <div role="alert" class="lost">
      <Callout tone="bad" title="The agent is not answering">
        <p>
          {heardAt !== undefined && `What you see is from ${moment(heardAt)}, and may be out of date. `}
          Check that the agent is running and that you can reach it. This page keeps trying.
        </p>
      </Callout>
    </div>
  );
}

function focus(input: HTMLInputElement | null): void {
  input?.focus();
}

export function TokenForm(): VNode {
  const { tokenRefused } = useWatched(connection);
  return (
    <form class="card narrow form" onSubmit={(event) => giveToken(fieldsOf(event).token.trim())}>
      <h1>This agent needs its token</h1>
      <p class="muted">
        Whoever runs the agent set one in its configuration. It is kept only until you close this tab.
      </p>
      <label>
        Token
        <input name="token" type="password" required pattern="[ -~]+" autocomplete="off" ref={focus} />
      </label>
      {tokenRefused && (
        <p role="alert" class="bad">
          The agent refused that token.
        </p>
      )}
      <button class="primary">Unlock</button>
    </form>
  );
}
