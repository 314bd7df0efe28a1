// The entry point of a report: the same views, over the data that the file holds.
import type { VNode } from "preact";
import type { ReportData } from "../../connectors/dashboard/report-data.js";
import { replaySource } from "./data/replay-source.js";
import { SourceContext } from "./data/source.js";
import { mount } from "./mount.js";
import { Heading } from "./parts/layout.js";
import { Shell } from "./parts/shell.js";
import { AuditResult } from "./views/audit.js";
import { CurrentView } from "./views/current-view.js";
import { ExplainView } from "./views/explain.js";

const REPLAY_SECTIONS = [
  { title: "Models", path: "" },
  { title: "Input", path: "agent" },
];

function Report({ data }: { data: ReportData }): VNode {
  const status = <span class="muted clip">{data.title}</span>;
  if (data.kind === "replay")
    return (
      <SourceContext.Provider value={replaySource(data)}>
        <Shell sections={REPLAY_SECTIONS} status={status}>
          <CurrentView />
        </Shell>
      </SourceContext.Provider>
    );
  return (
    <Shell sections={[]}>
      <Heading title={data.title} />
      {data.kind === "audit" ? <AuditResult report={data.report} /> : <ExplainView report={data.report} />}
    </Shell>
  );
}

void mount(<Report data={JSON.parse(document.getElementById("report-data")?.textContent ?? "") as ReportData} />);
