// The entry point of a report: the same views, over the data that the file holds.
import type { VNode } from "preact";
import type { ReportData } from "../../connectors/dashboard/report-data.js";
import { replaySource } from "./data/replay-source.js";
import { SourceContext } from "./data/source.js";
import { plural } from "./format.js";
import { mount } from "./mount.js";
import { Heading } from "./parts/layout.js";
import { Shell } from "./parts/shell.js";
import { linkTo } from "./route.js";
import { AuditResult } from "./views/audit.js";
import { CurrentView } from "./views/current-view.js";
import { ExplainView } from "./views/explain.js";
import { TrainView } from "./views/train.js";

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
      <Heading
        title={data.title}
        note={
          data.kind === "explain" &&
          `${plural(data.report.explanations.length, "row")}, by the method ${data.report.method}`
        }
      />
      {data.kind === "audit" && <AuditResult report={data.report} />}
      {data.kind === "explain" && <ExplainView report={data.report} />}
      {data.kind === "train" && <TrainView report={data.report} />}
    </Shell>
  );
}

const data = JSON.parse(document.getElementById("report-data")?.textContent ?? "") as ReportData;
// A list of one model would only be in the way.
if (data.kind === "replay" && data.models.length === 1 && location.hash === "")
  location.replace(linkTo(["models", data.models[0].timeline.model]));
void mount(<Report data={data} />);
