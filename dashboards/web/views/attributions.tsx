import type { VNode } from "preact";
import type { AttributionRow, AttributionsBody } from "../../../connectors/dashboard/bodies.js";
import { Bar } from "../charts/bars.js";
import { Legend, nthLook } from "../charts/legend.js";
import { TimeChart } from "../charts/time-chart.js";
import { useData } from "../data/source.js";
import { fixed, listed, shown } from "../format.js";
import { PAGE_ROWS, Pager, Search, useOffset, WindowPicker } from "../parts/controls.js";
import { Await, Card, Empty, Table } from "../parts/layout.js";
import { columnLink, rangeOf, useRoute } from "../route.js";
import { GroupExcirCard } from "./group-excir.js";
import { NothingInRange } from "./no-windows.js";

const MOST_LINES = 5;
const nats = (value: number): string => value.toFixed(3);

export function AttributionsView({ model }: { model: string }): VNode {
  const { query } = useRoute();
  const page = { search: query.search, offset: String(useOffset()), limit: String(PAGE_ROWS) };
  const data = useData("attributions", { model, window: query.window, ...rangeOf(query), ...page });
  return <Await data={data}>{(body) => <Attributions body={body} />}</Await>;
}

function Attributions({ body }: { body: AttributionsBody }): VNode {
  const { window, attribution, total, byGroup } = body;
  if (window === null) return <NothingInRange />;
  if (attribution === null)
    return (
      <Empty title="There is nothing to attribute">
        <p>
          Attributions relate features to the model's output. Send a <code>score</code> or <code>prediction</code> with
          each event, or name its column with <code>--score</code>.
        </p>
      </Empty>
    );
  const trust = attribution.eri && ` Reliability of the MCIR ranking: ${fixed(attribution.eri.value)} of 1.`;
  return (
    <>
      <WindowPicker shown={window} />
      <Card
        title="What the output follows"
        note={`ExCIR says how a feature moves with the output. MCIR says what it adds to its closest neighbours. Neither shows cause.${trust ?? ""}`}
        aside={<Search />}
      >
        {body.rows.length > 0 ? <AttributionTable body={body} /> : <Empty title="No feature matches" />}
        <Pager total={total} />
      </Card>
      <div class="grid">
        {body.rows.length > 0 && <AttributionCharts body={body} picks />}
        {byGroup.map((groups) => (
          <GroupExcirCard groups={groups} />
        ))}
        {attribution.blocks.length > 0 && (
          <Card title="Blocks" note="Features that move together, scored as one">
            <Table title="Blocks" columns={["Features", "", "#Strength"]}>
              {attribution.blocks.map(({ features, strength }) => (
                <tr>
                  <th scope="row" class="name">
                    {listed(features, 5)}
                  </th>
                  <td class="widest">
                    <Bar value={strength} scale={[0, 1]} />
                  </td>
                  <td class="number">{shown(strength, fixed)}</td>
                </tr>
              ))}
            </Table>
          </Card>
        )}
      </div>
    </>
  );
}

function remarkOn({ kind, twins, follows, significant, information }: AttributionRow): string {
  const remarks = [
    twins.length > 0 && `Keeps the credit for its ${twins.length > 1 ? "twins" : "twin"} ${listed(twins)}`,
    follows !== null && `Twin of ${follows}`,
    information !== null && !significant && "Adds no more than noise",
    kind === "categorical" && "Categorical: no direction",
  ];
  return remarks.filter(Boolean).join(". ");
}

export function AttributionTable({ body: { model, rows } }: { body: AttributionsBody }): VNode {
  const most = Math.max(0.05, ...rows.flatMap((row) => [row.information ?? 0, row.reference?.information ?? 0]));
  return (
    <div class="attributions">
      <Table
        title="Attributions"
        columns={[
          "Feature",
          "#ExCIR",
          ["falls with it", "no link", "rises with it"],
          "#MCIR",
          ["unique information, in nats"],
          "Remarks",
        ]}
      >
        {rows.map((row) => (
          <tr key={row.name}>
            <th scope="row" class="name">
              <a href={columnLink(model, row)}>{row.name}</a>
            </th>
            <td class="number">{shown(row.excir, fixed)}</td>
            <td class="wide">
              <Bar value={row.excir} scale={[0, 1]} origin={0.5} mark={row.reference?.excir} />
            </td>
            <td class="number">{shown(row.information, nats)}</td>
            <td class="wide">
              <Bar value={row.information} scale={[0, 1.03 * most]} mark={row.reference?.information} />
            </td>
            <td class="muted remark">{remarkOn(row)}</td>
          </tr>
        ))}
      </Table>
      <Legend
        looks={[
          { label: "This window", colour: "accent", shape: "area" },
          { label: "This window, falling", colour: "series-1", shape: "area" },
          { label: "Reference", colour: "ink", shape: "tick" },
        ]}
      />
    </div>
  );
}

export function AttributionCharts({ body, picks }: { body: AttributionsBody; picks?: boolean }): VNode {
  const rows = body.rows.slice(0, MOST_LINES);
  const charts = [
    { title: "ExCIR over time", figure: "excir", including: [0.5], format: fixed },
    { title: "MCIR over time", figure: "information", including: [0], format: nats },
  ] as const;
  return (
    <>
      {charts.map(({ title, figure, ...scale }) => (
        <Card
          title={title}
          note={body.rows.length > MOST_LINES && `The table's first ${MOST_LINES} features. Search for any other.`}
        >
          <TimeChart
            label={title}
            frame={body}
            lines={rows.map(({ name, history }, place) => ({ ...nthLook(name, place), values: history[figure] }))}
            {...scale}
            {...(picks && { window: body.window?.sequence, sequences: body.buckets.map(({ last }) => last) })}
          />
        </Card>
      ))}
    </>
  );
}
