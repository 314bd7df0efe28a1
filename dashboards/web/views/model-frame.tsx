// What every view of one model shares: its heading, tabs and time range.
import type { VNode } from "preact";
import type { TimelineBody } from "../../../connectors/dashboard/bodies.js";
import type { ModelBody } from "../../../connectors/http/api.js";
import type { MarkedAlert } from "../../../src/alerts/silence.js";
import type { Extent } from "../charts/axis.js";
import { ChartContext } from "../charts/time-chart.js";
import { useData, useIsLive } from "../data/source.js";
import { count, listed, versionName } from "../format.js";
import { AlertList, healthOf, OpenIncidents } from "../parts/alerts.js";
import { RangePicker, VersionPicker } from "../parts/controls.js";
import { Await, Card, Empty, Heading } from "../parts/layout.js";
import { changeQuery, modelLink, periodQuery, rangeOf, useRoute } from "../route.js";
import { AttributionsView } from "./attributions.js";
import { FairnessView } from "./fairness.js";
import { FeatureView } from "./feature.js";
import { DriftCard, ModelView } from "./model.js";
import { NothingInRange, NoWindows } from "./no-windows.js";

const TABS = [
  ["Overview", ""],
  ["Features", "features"],
  ["Attributions", "attributions"],
  ["Fairness", "fairness"],
  ["Incidents", "incidents"],
] as const;

const COLUMN_KINDS = ["drift", "quality", "attribution"];

const LIVE_CHARTS = {
  showWindow: (sequence: number) => changeQuery({ window: String(sequence) }),
  showPeriod: ([fromMs, toMs]: Extent) => changeQuery(periodQuery(fromMs, toMs)),
};

function factsOf({ versions, reference }: ModelBody): string {
  const named = listed(versions.filter(Boolean).map(versionName));
  const origin = { file: "a file", "first events": "the first events", "chosen period": "a chosen period" };
  const compared = reference && `Reference: ${count(reference.rows)} rows from ${origin[reference.origin]}`;
  return [named, compared].filter(Boolean).join(" · ");
}

/** A column's view and the fairness view show only the incidents that are about them. */
function concerning([tab, column]: readonly (string | undefined)[], alerts: readonly MarkedAlert[]): MarkedAlert[] {
  if (tab === "fairness") return alerts.filter(({ kind }) => kind === "fairness");
  if (column === undefined) return [...alerts];
  return alerts.filter(({ kind, subjects }) => COLUMN_KINDS.includes(kind) && subjects.includes(column));
}

export function ModelFrame({ name, view }: { name: string; view: readonly string[] }): VNode {
  const isLive = useIsLive();
  const model = useData("models").body?.models.find((one) => one.name === name);
  const alerts = useData("incidents", { model: name }).body?.alerts;
  const timeline = useData("timeline", { model: name, ...rangeOf(useRoute().query) });
  const versions = [...(timeline.body?.buckets ?? []), ...(model ? [model] : [])].flatMap((one) => one.versions);
  const tab = view[0] === "outputs" ? "features" : (view[0] ?? "");
  const related = concerning(view, alerts ?? []);
  return (
    <ChartContext.Provider value={{ alerts: related, ...(isLive && LIVE_CHARTS) }}>
      <Heading title={name} badge={model && alerts && healthOf(model, alerts).badge} note={model && factsOf(model)}>
        {isLive && (
          <div class="row">
            <VersionPicker versions={versions} />
            <RangePicker />
          </div>
        )}
      </Heading>
      <nav class="tabs" aria-label="Views of the model">
        {TABS.map(([title, path]) => (
          <a href={modelLink(name, path === "" ? [] : [path])} aria-current={path === tab ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      {tab === "incidents" ? (
        alerts && <Incidents alerts={alerts} />
      ) : model?.windows === 0 ? (
        <Card title={model.warmingUp ? "Warming up" : "Waiting for the first window"}>
          <NoWindows model={model} />
        </Card>
      ) : (
        <Await data={timeline}>
          {(body) => <Tab key={JSON.stringify(view)} view={view} timeline={body} alerts={related} />}
        </Await>
      )}
    </ChartContext.Provider>
  );
}

function Tab({
  view,
  timeline,
  alerts,
}: {
  view: readonly string[];
  timeline: TimelineBody;
  alerts: readonly MarkedAlert[];
}): VNode {
  const [tab, name] = view;
  const { model } = timeline;
  const incidents = <OpenIncidents model={model} alerts={alerts} />;
  if (timeline.buckets.length === 0) return <NothingInRange />;
  if ((tab === "features" || tab === "outputs") && view.length > 1)
    return <FeatureView model={model} name={name} output={tab === "outputs"} incidents={incidents} />;
  if (tab === "features") return <DriftCard model={model} paged />;
  if (tab === "attributions") return <AttributionsView model={model} />;
  if (tab === "fairness")
    return (
      <>
        {incidents}
        <FairnessView model={model} />
      </>
    );
  return (
    <>
      {incidents}
      <ModelView timeline={timeline} />
    </>
  );
}

function Incidents({ alerts }: { alerts: readonly MarkedAlert[] }): VNode {
  if (alerts.length === 0) return <Empty title="This model has had no incident" />;
  return (
    <Card title="Incidents" note="Open ones and the latest that were resolved, whatever the time range">
      <AlertList alerts={alerts} />
    </Card>
  );
}
