import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { ColumnBody, Series } from "../../../connectors/dashboard/bodies.js";
import type { ColumnReport } from "../../../src/evaluation/report.js";
import { useData } from "../data/source.js";
import { count, distinctly, fixed, number, percent, shown } from "../format.js";
import { WindowPicker } from "../parts/controls.js";
import { Await, Card, Empty, Table, Tile } from "../parts/layout.js";
import { changeQuery, modelLink, rangeOf, useRoute } from "../route.js";
import { BandsCard, DistributionCard, EffectCard, MissingCard, referenceMissing } from "./column-cards.js";
import { NothingInRange } from "./no-windows.js";

const QUANTILES = ["p01", "p05", "p25", "p50", "p75", "p95", "p99"] as const;

interface Props {
  readonly model: string;
  readonly name: string;
  readonly output: boolean;
  readonly incidents: VNode;
}

export function FeatureView({ model, name, output, incidents }: Props): VNode {
  const { query } = useRoute();
  const column = useData("column", { model, name, output: String(output), window: query.window, ...rangeOf(query) });
  // A cell of the heat map names its bucket. Which of that bucket's windows moved most is known only here.
  useEffect(() => {
    if (query.near === undefined || column.body === undefined) return;
    const { buckets, sequences } = column.body;
    const sequence = sequences[buckets.findLastIndex(({ first }) => first <= Number(query.near))];
    changeQuery({ near: undefined, window: sequence?.toString() }, "replace");
  }, [query.near, column.body]);
  return (
    <>
      <h2 class="crumbs">
        <a href={modelLink(model, ["features"])}>Features</a> / {name} {output && <span class="tag">output</span>}
      </h2>
      {incidents}
      <Await data={column}>{(body) => <Feature column={body} />}</Await>
    </>
  );
}

/** The sequence of the bucket with the greatest score. */
export function worstOf(scores: Series, sequences: Series): number | null {
  const known = scores.filter((score) => score !== null);
  return sequences[scores.indexOf(Math.max(...known))] ?? null;
}

function Feature({ column }: { column: ColumnBody }): VNode {
  const { window, current, importance } = column;
  if (window === null) return <NothingInRange />;
  if (current === null) return <Empty title="This window's reference has no feature of that name" />;
  const { drifted, effect, pValue } = current.drift;
  const concerns = column.effect.map((moved, at) => moved && moved + Number(column.drifted.includes(at)));
  return (
    <>
      <WindowPicker shown={window} worst={worstOf(concerns, column.sequences)} />
      <dl class="tiles">
        <Tile
          title="Verdict"
          value={drifted ? "Drifted" : pValue === null ? "Too few rows" : "No drift"}
          tone={drifted ? "bad" : pValue === null ? "quiet" : "good"}
          note={pValue !== null && (pValue < 1e-4 ? "p < 0.0001" : `p = ${number(pValue)}`)}
        />
        <Tile title="Rows moved" value={shown(effect, percent)} note={`matters from ${percent(column.minEffect)}`} />
        <Tile
          title="Missing"
          value={percent(current.missing / window.count)}
          note={`${shown(referenceMissing(column), percent)} in the reference`}
        />
        {importance && (
          <Tile
            title="Link to the output"
            value={`#${count(importance.rank)} of ${count(importance.of)}`}
            note={`ExCIR strength ${fixed(importance.strength)} in the reference`}
          />
        )}
      </dl>
      <div class="grid">
        <DistributionCard column={column} note="Share of rows, in the reference and in this window" />
        <BandsCard column={column} picks />
        <EffectCard column={column} picks />
        <MissingCard column={column} picks />
        <Quantiles column={column} />
        <Figures current={current} />
      </div>
    </>
  );
}

function Quantiles({ column: { reference, current } }: { column: ColumnBody }): VNode | null {
  if (!reference?.quantiles || !current?.quantiles) return null;
  const sides = { Reference: reference.quantiles, "This window": current.quantiles };
  const ends = [reference.quantiles.p01, reference.quantiles.p99].filter((value) => value !== null);
  const format = ends.length === 2 && number(ends[0]) === number(ends[1]) ? distinctly(ends) : number;
  return (
    <Card title="Quantiles">
      <Table title="Quantiles" columns={["", ...QUANTILES.map((name) => `#${Number(name.slice(1))}%`)]}>
        {Object.entries(sides).map(([side, quantiles]) => (
          <tr>
            <th scope="row">{side}</th>
            {QUANTILES.map((name) => (
              <td class="number">{shown(quantiles[name], format)}</td>
            ))}
          </tr>
        ))}
      </Table>
    </Card>
  );
}

function Figures({ current: { drift, nonFinite, wrongType } }: { current: ColumnReport }): VNode {
  const figures = Object.entries({
    PSI: drift.psi,
    "Jensen–Shannon": drift.jensenShannon,
    KS: drift.ks,
    Wasserstein: drift.wasserstein,
    Infinite: nonFinite,
    "Wrong type": wrongType,
  }).filter(([, value]) => value !== null);
  return (
    <Card title="Distances and faulty rows">
      <Table title="Distances and faulty rows" columns={figures.map(([name]) => `#${name}`)}>
        <tr>
          {figures.map(([, value]) => (
            <td class="number">{shown(value)}</td>
          ))}
        </tr>
      </Table>
    </Card>
  );
}
