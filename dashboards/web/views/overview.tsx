import type { VNode } from "preact";
import type { ModelCard, OverviewBody, Series } from "../../../connectors/dashboard/bodies.js";
import { Sparkline } from "../charts/bars.js";
import { useData, useIsLive } from "../data/source.js";
import { ago, count, listed, number, percent, plural, versionName } from "../format.js";
import { AlertList, healthOf } from "../parts/alerts.js";
import { Await, Callout, Card, Empty, Heading } from "../parts/layout.js";
import { linkTo } from "../route.js";
import { StatusBadge } from "./audit-check.js";
import { NoWindows } from "./no-windows.js";

export function OverviewView(): VNode {
  const isLive = useIsLive();
  return (
    <>
      <Heading title="Models" />
      <Await data={useData("overview")}>
        {(body) =>
          body.models.length > 0 ? (
            <Overview {...body} />
          ) : isLive ? (
            <NoModels />
          ) : (
            <Empty title="The file held no events" />
          )
        }
      </Await>
    </>
  );
}

function NoModels(): VNode {
  const address = new URL("v1/events", document.baseURI).href;
  return (
    <Empty title="No events have arrived yet">
      <p>A model appears here with its first event. Post one,</p>
      <pre tabIndex={0}>{`curl ${address} \\\n  -d '{"model": "loan", "features": {"age": 41}, "score": 0.31}'`}</pre>
      <p>or start the agent on a Kafka topic:</p>
      <pre tabIndex={0}>plumbline run --brokers HOST:9092 --topic predictions</pre>
      <p>
        Sent some already? <a href="#/agent">See whether they were rejected</a>.
      </p>
    </Empty>
  );
}

function Overview({ models, alerts }: OverviewBody): VNode {
  const isLive = useIsLive();
  const open = alerts.filter(({ state }) => state !== "resolved");
  const resolved = alerts.filter(({ state }) => state === "resolved");
  const ordered = models.map((model) => ({ model, ...healthOf(model, alerts) })).sort((a, b) => a.rank - b.rank);
  return (
    <>
      {open.length > 0 ? (
        <Card title={plural(open.length, "open incident")}>
          <AlertList alerts={open} />
        </Card>
      ) : (
        <Callout tone="good" title={isLive ? "No open incidents" : "No incident was open at the end of the file"} />
      )}
      <div class="models">
        {ordered.map(({ model, badge }) => (
          <Model key={model.name} model={model} badge={badge} />
        ))}
      </div>
      {resolved.length > 0 && (
        <Card title={isLive ? "Recently resolved" : "Resolved"}>
          <AlertList alerts={resolved} />
        </Card>
      )}
    </>
  );
}

function Trend({
  title,
  text,
  values,
  leastSpan,
}: {
  title: string;
  text: string;
  values: Series;
  leastSpan: number;
}): VNode {
  return (
    <div class="trend">
      <dt>{title}</dt>
      <dd>
        <Sparkline values={values} leastSpan={leastSpan} />
      </dd>
      <dd class="number">{text}</dd>
    </div>
  );
}

function Model({ model, badge }: { model: ModelCard; badge: VNode }): VNode {
  const { name, versions, features, recent, audit } = model;
  const isLive = useIsLive();
  const latest = recent.at(-1);
  const facts = [
    listed(versions.filter(Boolean).map(versionName)),
    latest && plural(features, "feature"),
    isLive ? latest?.endMs && `last window ${ago(latest.endMs)}` : plural(model.windows, "window"),
  ];
  const figures = [
    ["Accuracy", recent.map(({ accuracy }) => accuracy), percent],
    ["Estimated accuracy", recent.map(({ estimated }) => estimated), percent],
    ["Mean abs. error", recent.map(({ mae }) => mae), number],
  ] as const;
  return (
    <section class="card model" aria-label={name}>
      <header>
        <div>
          <h2>
            <a href={linkTo(["models", name])}>{name}</a>
          </h2>
          <p class="muted">{facts.filter(Boolean).join(" · ")}</p>
        </div>
        {badge}
      </header>
      {latest ? (
        <dl>
          <Trend
            title="Drifted features"
            text={`${count(latest.drifted)} of ${count(features)}`}
            values={recent.map(({ drifted }) => drifted)}
            leastSpan={1}
          />
          {figures.map(([title, values, format]) => {
            const last = values.findLast((value) => value !== null);
            return (
              last !== undefined && <Trend title={title} text={format(last)} values={values} leastSpan={last / 5} />
            );
          })}
          <Trend
            title="Events a window"
            text={count(latest.events)}
            values={recent.map(({ events }) => events)}
            leastSpan={latest.events / 2}
          />
        </dl>
      ) : (
        <NoWindows model={model} />
      )}
      {audit?.verdict && (
        <p class="row between">
          <a href={linkTo(["audits", String(audit.id)])}>Audit of {versionName(audit.version)}</a>
          <StatusBadge status={audit.verdict} />
        </p>
      )}
    </section>
  );
}
