import type { VNode } from "preact";
import { Empty, Heading } from "../parts/layout.js";
import { useRoute } from "../route.js";
import { AgentView } from "./agent.js";
import { AuditsView, AuditView } from "./audits.js";
import { IncidentView } from "./incident.js";
import { ModelFrame } from "./model-frame.js";
import { OverviewView } from "./overview.js";

/** Keys make sure that one thing's data never stands under another's name. */
export function CurrentView(): VNode {
  const { path } = useRoute();
  const [section, name, ...view] = path;
  const named = path.length > 1;
  if (section === "") return <OverviewView />;
  if (section === "agent") return <AgentView />;
  if (section === "audits") return named ? <AuditView key={name} id={name} /> : <AuditsView />;
  if (section === "incidents" && named) return <IncidentView key={name} id={name} />;
  if (section === "models" && named) return <ModelFrame key={name} name={name} view={view} />;
  return (
    <>
      <Heading title="Not found" />
      <Empty title="There is no such page">
        <a href="#/">See all models</a>
      </Empty>
    </>
  );
}
