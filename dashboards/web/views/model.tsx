import type { VNode } from "preact";
import type { TimelineBody } from "../../../connectors/dashboard/bodies.js";
import { HeatMap } from "../charts/heat-map.js";
import { TimeChart } from "../charts/time-chart.js";
import { useData } from "../data/source.js";
import { count, percent, plural, shown } from "../format.js";
import { PAGE_ROWS, Pager, Search, useOffset } from "../parts/controls.js";
import { Await, Card, Empty, Tile } from "../parts/layout.js";
import { modelLink, rangeOf, useRoute } from "../route.js";
import { BandsCard } from "./column-cards.js";
import { PerformanceCard, TrafficCard } from "./timeline-cards.js";

const TOP_ROWS = 10;

export function ModelView({ timeline }: { timeline: TimelineBody }): VNode {
  const { model, outputs, drifted } = timeline;
  return (
    <>
      <Tiles timeline={timeline} />
      <DriftCard model={model} />
      <div class="grid">
        {outputs.length > 0 && <OutputCard model={model} name={outputs[0]} />}
        {outputs.length > 0 && <PerformanceCard timeline={timeline} />}
        <TrafficCard timeline={timeline} />
        <Card title="Drifted features" note="How many features drifted in one window">
          <TimeChart
            label="Number of drifted features"
            frame={timeline}
            lines={[{ label: "Features", colour: "accent", values: drifted, filled: true }]}
            including={[0, 2]}
            wholeTicks
          />
        </Card>
      </div>
    </>
  );
}

function Tiles({
  timeline: { buckets, drifted, features, performance, task, outputs },
}: {
  timeline: TimelineBody;
}): VNode {
  const total = (figure: "events" | "windows"): number => buckets.reduce((sum, bucket) => sum + bucket[figure], 0);
  const measured = performance.findLast(({ labelled }) => labelled > 0);
  const { estimated, estimatedLow, estimatedHigh } = performance[performance.length - 1];
  const labels = measured ? `latest, on ${plural(measured.labelled, "label")}` : "no labels yet";
  const lately = buckets[buckets.length - 1].windows;
  return (
    <dl class="tiles">
      <Tile title="Events" value={count(total("events"))} note={`in ${plural(total("windows"), "window")}`} />
      <Tile
        title="Drifted features"
        value={`${shown(drifted.at(-1))} of ${count(features)}`}
        note={lately === 1 ? "in the latest window" : `at most, in the last ${lately} windows`}
        tone={drifted.at(-1) ? "warn" : undefined}
      />
      {outputs.length === 0 ? null : task === "regression" ? (
        <Tile title="Mean absolute error" value={shown(measured?.mae)} note={labels} />
      ) : (
        <Tile title="Measured accuracy" value={shown(measured?.accuracy, percent)} note={labels} />
      )}
      {estimated !== null && (
        <Tile
          title="Estimated accuracy"
          value={percent(estimated)}
          note={`latest, ${shown(estimatedLow, percent)} to ${shown(estimatedHigh, percent)}`}
        />
      )}
    </dl>
  );
}

function OutputCard({ model, name }: { model: string; name: string }): VNode {
  const column = useData("column", { model, name, output: "true", ...rangeOf(useRoute().query) });
  return <Await data={column}>{(body) => <BandsCard column={body} />}</Await>;
}

/** The top of the heat map, or all of it a page at a time. */
export function DriftCard({ model, paged }: { model: string; paged?: boolean }): VNode {
  const { query } = useRoute();
  const offset = String(useOffset());
  const page = paged ? { search: query.search, offset, limit: String(PAGE_ROWS) } : { limit: String(TOP_ROWS) };
  const drift = useData("drift", { model, ...rangeOf(query), ...page });
  const { total = 0, totalDrifted = 0 } = drift.body ?? {};
  return (
    <Card
      title="Drift by feature"
      note={`The share of rows that moved from the reference. ${drift.body ? `${count(totalDrifted)} of ${plural(total, "column")} drifted at some time.` : ""}`}
      aside={
        paged ? <Search /> : total > TOP_ROWS && <a href={modelLink(model, ["features"])}>See all {count(total)}</a>
      }
    >
      <Await data={drift}>
        {(body) => (body.rows.length > 0 ? <HeatMap body={body} /> : <Empty title="No feature matches" />)}
      </Await>
      {paged && <Pager total={total} />}
    </Card>
  );
}
