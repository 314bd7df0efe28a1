// The entry point of the page that the agent serves.
import { agentSource, connection } from "./data/agent-source.js";
import { SourceContext } from "./data/source.js";
import { mount } from "./mount.js";
import { ConnectionBanner, ConnectionLight, TokenForm } from "./parts/connection.js";
import { Shell } from "./parts/shell.js";
import { useWatched } from "./watched.js";
import { CurrentView } from "./views/current-view.js";
import type { VNode } from "preact";

const SECTIONS = [
  { title: "Models", path: "" },
  { title: "Audits", path: "audits" },
  { title: "Agent", path: "agent" },
];

function App(): VNode {
  const { state } = useWatched(connection);
  return (
    <SourceContext.Provider value={agentSource}>
      <Shell sections={SECTIONS} status={<ConnectionLight />}>
        <ConnectionBanner />
        {state === "locked" ? <TokenForm /> : <CurrentView />}
      </Shell>
    </SourceContext.Provider>
  );
}

void mount(<App />);
