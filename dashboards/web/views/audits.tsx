import type { VNode } from "preact";
import type { AuditBrief } from "../../../connectors/dashboard/bodies.js";
import { useData } from "../data/source.js";
import { moment, versionName } from "../format.js";
import { Badge } from "../parts/icon.js";
import { Await, Callout, Card, Empty, Heading } from "../parts/layout.js";
import { linkTo } from "../route.js";
import { AuditResult } from "./audit.js";
import { StatusBadge } from "./audit-check.js";

function titleOf({
  model,
  version,
  baselineVersion,
}: Pick<AuditBrief, "model" | "version" | "baselineVersion">): string {
  return `${model} ${versionName(version)}${baselineVersion ? ` against ${versionName(baselineVersion)}` : ""}`;
}

export function AuditsView(): VNode {
  return (
    <>
      <Heading title="Audits" note="Each new version is compared with the live one, on recent traffic" />
      <Await data={useData("audits")}>
        {({ audits }) =>
          audits.length === 0 ? (
            <Empty title="No version has been audited yet">
              <p>Announce one in the event stream, or post it to v1/audits:</p>
              <pre tabIndex={0}>{'{"model": "loan", "version": "8", "uri": "models/loan-8.onnx"}'}</pre>
            </Empty>
          ) : (
            <Card title="Latest audits">
              <ul class="alerts">
                {audits.toReversed().map((audit) => (
                  <li key={audit.id}>
                    {audit.verdict ? <StatusBadge status={audit.verdict} /> : <Badge tone="wait">Queued</Badge>}
                    <div>
                      <a href={linkTo(["audits", String(audit.id)])}>{titleOf(audit)}</a>{" "}
                      <span class="muted">{moment(audit.requestedAt)}</span>
                      <p class="clamp">{audit.summary}</p>
                    </div>
                  </li>
                ))}
              </ul>
            </Card>
          )
        }
      </Await>
    </>
  );
}

export function AuditView({ id }: { id: string }): VNode {
  return (
    <Await data={useData("audit", { id })}>
      {(audit) => (
        <>
          <Heading
            title={`Audit of ${titleOf(audit)}`}
            note={
              <>
                <a href={linkTo(["models", audit.model])}>{audit.model}</a> · asked for {moment(audit.requestedAt)} ·{" "}
                <span title={audit.uri}>
                  {audit.uri
                    .split(/[\\/]/)
                    .slice(audit.uri.includes(":/") ? 0 : -1)
                    .join("/")}
                </span>
              </>
            }
          />
          {audit.report ? (
            <AuditResult report={audit.report} />
          ) : (
            <Callout tone="wait" title="This audit is waiting or running">
              <p>Its verdict appears here as soon as it is done.</p>
            </Callout>
          )}
        </>
      )}
    </Await>
  );
}
