import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { DriftBody, DriftRow } from "../../../connectors/dashboard/bodies.js";
import { useIsLive } from "../data/source.js";
import { percent, shown } from "../format.js";
import { Icon } from "../parts/icon.js";
import { columnLink } from "../route.js";
import { bucketText, changesOf, extentsOf, type Mark, ticksOf, wholeOf } from "./axis.js";
import { Tooltip } from "./legend.js";

/** The share of rows moved at which a cell is strongest. */
const FULL_EFFECT = 0.3;
const MOST_TICKS = 7;

interface Cell {
  readonly left: number;
  readonly width: number;
}

function Strip({
  row: { effect, drifted },
  cells,
}: {
  row: Pick<DriftRow, "effect" | "drifted">;
  cells: readonly Cell[];
}): VNode {
  return (
    <svg class="strip" aria-hidden="true">
      {cells.map(({ left, width }, at) => {
        const value = effect[at];
        if (value === null) return null;
        const depth = Math.min(1, value / FULL_EFFECT);
        const [tone, opacity] = drifted.includes(at) ? ["drifted", 0.55 + 0.45 * depth] : ["calm", 0.08 + 0.5 * depth];
        return (
          <rect class={tone} x={`${left}%`} width={`${width}%`} height="100%" fill-opacity={opacity} data-at={at} />
        );
      })}
      {drifted.map((at) => (
        <circle cx={`${cells[at].left + cells[at].width / 2}%`} cy="50%" r="2" />
      ))}
    </svg>
  );
}

function Key(): VNode {
  const cells = [0, 25, 50, 75].map((left) => ({ left, width: 25 }));
  return (
    <ul class="legend">
      <li>
        <Strip cells={cells} row={{ effect: [0, 0.03, 0.07, 0.15], drifted: [] }} /> Within chance, or too small to
        matter
      </li>
      <li>
        <Strip cells={cells} row={{ effect: [0.04, 0.1, 0.2, 0.3], drifted: [0, 1, 2, 3] }} /> Drifted: strongest where{" "}
        {100 * FULL_EFFECT}% of rows or more moved
      </li>
      <li>Blank: too few rows</li>
    </ul>
  );
}

/** Features by time. Each name leads to a page where the keyboard can read every value. */
export function HeatMap({ body }: { body: DriftBody }): VNode {
  const isLive = useIsLive();
  const [hovered, setHovered] = useState<{ row: DriftRow; at: number; across: number; top: number } | null>(null);
  const grid = useMemo(() => {
    const extents = extentsOf(body);
    const [from, to] = wholeOf(extents);
    const place = (x: number): number => (100 * (x - from)) / (to - from);
    const cells = extents.map(([start, end]) => ({ left: place(start), width: place(end) - place(start) }));
    const changes = changesOf(body, extents);
    const labels = (marks: readonly Mark[]): VNode[] =>
      marks.map(({ x, label }) => <span style={{ left: `${place(x)}%` }}>{label}</span>);
    const cellOf = ({ target }: Event): number => Number((target as SVGElement).dataset.at);
    const hover = (row: DriftRow, event: MouseEvent): void => {
      const box = (event.target as Element).closest("figure")?.getBoundingClientRect();
      const at = cellOf(event);
      if (!box || Number.isNaN(at)) return setHovered(null);
      setHovered({ row, at, across: (event.clientX - box.left) / box.width, top: event.clientY - box.top + 12 });
    };
    const open = (row: DriftRow, event: Event): void => {
      const near = isLive ? body.buckets[cellOf(event)]?.first : undefined;
      location.hash = columnLink(body.model, row, { near: near?.toString() });
    };
    return (
      <div class="heat-map">
        <span class="muted">Feature</span>
        <div class="ticks changes">{labels(changes)}</div>
        <span class="muted number">Peak</span>
        {body.rows.map((row) => (
          <>
            <a class="clip" href={columnLink(body.model, row)} title={row.name}>
              {row.name} {row.output && <span class="tag">output</span>}
            </a>
            <div
              class="cells"
              onMouseMove={(event) => hover(row, event)}
              onMouseLeave={() => setHovered(null)}
              onClick={(event) => open(row, event)}
            >
              <Strip row={row} cells={cells} />
              {changes.map(({ x }) => (
                <i style={{ left: `${place(x)}%` }} />
              ))}
            </div>
            <span class={row.drifted.length > 0 ? "number bad" : "number muted"}>
              {row.drifted.length > 0 && (
                <span role="img" aria-label="drifted">
                  <Icon name="bad" />
                </span>
              )}{" "}
              {shown(peakOf(row), percent)}
            </span>
          </>
        ))}
        <span />
        <div class="ticks">{labels(ticksOf(body.axis, [from, to], MOST_TICKS))}</div>
      </div>
    );
  }, [body]);
  const bucket = hovered && body.buckets.at(hovered.at);
  return (
    <figure>
      {grid}
      <Key />
      {hovered && bucket && (
        <Tooltip
          {...hovered}
          tip={{
            title: hovered.row.name,
            rows: [
              [bucketText(bucket), ""],
              ["Rows moved", shown(hovered.row.effect[hovered.at], percent)],
              ["Verdict", hovered.row.drifted.includes(hovered.at) ? "Drifted" : "Not drifted"],
            ],
          }}
        />
      )}
    </figure>
  );
}

/** Of the windows that drifted, if any did. */
function peakOf({ effect, drifted }: DriftRow): number | null {
  const known = (drifted.length > 0 ? drifted.map((at) => effect[at]) : effect).filter((value) => value !== null);
  return known.length === 0 ? null : Math.max(...known);
}
