import type { VNode } from "preact";
import uPlot from "uplot";
import type { ReferenceColumn } from "../../../src/evaluation/reference-report.js";
import type { ColumnReport } from "../../../src/evaluation/report.js";
import { distinctly, percent, points, shown, signed, wholePercent } from "../format.js";
import { Empty, Table } from "../parts/layout.js";
import { colourOf } from "../theme.js";
import { type Mark, roundStep } from "./axis.js";
import { PairedBars } from "./bars.js";
import { evenBins } from "./even-bins.js";
import { Legend, type Look } from "./legend.js";
import { Plot } from "./plot.js";

interface Sides {
  readonly name: string;
  readonly reference: ReferenceColumn;
  readonly current: ColumnReport;
}

const MOST_CATEGORIES = 10;
const REFERENCE: Look = { label: "Reference", colour: "reference", shape: "outline" };
const CURRENT: Look = { label: "This window", colour: "accent", shape: "area" };

export function Distribution(sides: Sides): VNode {
  return sides.reference.levels === null ? <Histogram {...sides} /> : <Categories {...sides} />;
}

function Histogram({ name, reference, current }: Sides): VNode {
  const bins = evenBins(reference.edges ?? [], [reference, current]);
  if (bins === null) return <Empty title="Neither the reference nor this window has a value" />;
  const { tops, step, whole, shares } = bins;
  const centres = tops.map((top) => (whole ? top : top - step / 2));
  const x = [centres[0] - step / 2, centres[centres.length - 1] + step / 2] as const;
  const text = distinctly(tops);
  const ticks = (most: number): Mark[] => {
    const gap = Math.max(step, roundStep((x[1] - x[0]) / (most + 2)));
    const values = Array.from({ length: most + 4 }, (_, at) => (Math.ceil(x[0] / gap) + at) * gap).filter(
      (at) => at <= x[1],
    );
    return values.map((value) => ({ x: value, label: shown(value, distinctly(values)) }));
  };
  const titleAt = (bar: number): string => {
    if (bar === 0) return `Up to ${text(tops[0])}`;
    if (bar === tops.length - 1) return `Over ${text(tops[bar - 1])}`;
    return whole ? text(tops[bar]) : `Over ${text(tops[bar - 1])}, up to ${text(tops[bar])}`;
  };
  const bars = (size: number): uPlot.Series => ({
    paths: uPlot.paths.bars?.({ size: [size, Infinity] }),
    points: { show: false },
  });
  return (
    <figure>
      <Plot
        label={`Share of rows by value of ${name}, in the reference and in this window`}
        height={210}
        shape="histogram"
        data={[centres, [...shares[0]], [...shares[1]]]}
        series={() => ({
          series: [
            {},
            { ...bars(0.92), width: 1, stroke: colourOf("reference"), fill: colourOf("reference", 0.2) },
            { ...bars(0.5), width: 0, fill: colourOf("accent", 0.92) },
          ],
        })}
        x={x}
        y={[0, 1.05 * Math.max(...shares.flat())]}
        xTicks={ticks}
        yFormat={wholePercent}
        tipAt={(bar) => ({
          title: titleAt(bar),
          rows: [REFERENCE, CURRENT].map(({ label }, side) => [label, `about ${percent(shares[side][bar])}`]),
        })}
      />
      <Legend looks={[REFERENCE, CURRENT]} />
    </figure>
  );
}

function Categories({ name, reference, current }: Sides): VNode {
  const levels = reference.levels ?? [];
  const [before, now] = [reference, current].map(({ bins }) => bins.reduce((sum, count) => sum + count, 0) || 1);
  const known = levels.map((level, at) => ({
    level,
    isNew: false,
    shares: [reference.bins[at] / before, current.bins[at] / now],
  }));
  // A capped reference cannot say that it never saw a level.
  const unlisted = reference.bins[levels.length] > 0 ? [] : Object.entries(current.categories ?? {});
  const added = unlisted
    .filter(([level]) => !levels.includes(level))
    .map(([level, count]) => ({ level, isNew: true, shares: [0, count / now] }));
  const rows = [...known, ...added]
    .sort((a, b) => Math.max(...b.shares) - Math.max(...a.shares))
    .slice(0, MOST_CATEGORIES);
  const rest = [reference, current].map(({ bins }, side) =>
    bins.some(Boolean) ? Math.max(0, 1 - rows.reduce((sum, { shares }) => sum + shares[side], 0)) : 0,
  );
  if (Math.max(...rest) > 1e-9) rows.push({ level: "All others", isNew: false, shares: rest });
  const most = Math.max(...rows.flatMap(({ shares }) => shares));
  return (
    <figure class="roomy">
      <Table title={`Categories of ${name}`} columns={["Category", "", "#Reference", "#Window", "#Change"]}>
        {rows.map(({ level, isNew, shares: [was, is] }) => (
          <tr>
            <th scope="row" class="name">
              {level} {isNew && <span class="tag">new</span>}
            </th>
            <td class="wide">
              <PairedBars before={was} after={is} most={most} />
            </td>
            <td class="number">{percent(was)}</td>
            <td class="number">{percent(is)}</td>
            <td class="number">{signed(points)(is - was)}</td>
          </tr>
        ))}
      </Table>
      <Legend looks={[REFERENCE, CURRENT]} />
    </figure>
  );
}
