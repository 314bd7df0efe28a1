// A network knows nothing of the row that is explained. So one pool is drawn for all rows, and indexed by the fixed features.
import { type Row, rowAt, type Rows, scratchCopy } from "../../models/rows.js";
import { hashText, mix32 } from "../../stats/hash.js";
import { sizeOfMove } from "../changes.js";
import type { Draw, Drawing, Draws } from "../from-draws.js";
import { mayMove } from "../space.js";
import type { BoundGenerator } from "./binding.js";
import type { PoolSettings } from "./settings.js";
import { type Synthesiser, synthesiserOf } from "./synthesiser.js";

/** By default a row's exact matches are topped up to this many, with the draws whose fixed values are nearest. */
const LEAST_CANDIDATES = 2000;
/** Drawn rows are kept for later calls while they hold no more cells than this. */
const MOST_KEPT_CELLS = 2e7;

type Drawn = (count: number, given: ReadonlyMap<number, number>, drawing: Drawing) => Rows;

/** Opens the network once. The result may be called for any constraints, and draws a seed's pool only once. */
export async function poolOf(bound: BoundGenerator, settings: PoolSettings): Promise<(drawing: Drawing) => Draws> {
  const drawn = remembering(await synthesiserOf(bound.fitted, settings), bound);
  return (drawing) => {
    const fixed = drawing.fixed.filter((j) => bound.links[j]);
    if (settings.conditioning !== "approximate") {
      const pool = drawn(settings.candidates, new Map(), drawing);
      return drawsFromPool(pool, { ...drawing, fixed }, settings.conditioning === "auto");
    }
    return ({ origin }) => {
      const given = new Map(fixed.map((j) => [j, origin[j]]));
      const rows = drawn(settings.conditionedDraws, given, { ...drawing, onProgress: undefined });
      return Array.from({ length: rows.count }, (_, i) => drawFor(drawing, origin, rowAt(rows, i), given.size > 0));
    };
  };
}

function remembering(synthesiser: Synthesiser, bound: BoundGenerator): Drawn {
  const { links } = bound;
  const kept = new Map<string, Rows>();
  return (count, given, { seed, deadline, onProgress }) => {
    const values = [...given].join();
    const key = `${seed} ${values}`;
    const known = kept.get(key);
    if (known) return known;
    const own = synthesiser.draw(count, mix32(seed) ^ hashText(values), {
      given: new Map(
        [...given].flatMap(([j, value]) => (links[j] ? [[links[j].column, links[j].toColumn(value)]] : [])),
      ),
      onProgress(fraction) {
        deadline.check();
        onProgress?.("drawing rows", fraction);
      },
    });
    const rows = inFeatures(own, bound);
    if (kept.size * rows.values.length > MOST_KEPT_CELLS) kept.clear();
    kept.set(key, rows);
    return rows;
  };
}

/** Drawn rows in the table's own features and levels. */
export function inFeatures(own: Rows, { links }: BoundGenerator): Rows {
  const { count } = own;
  const width = links.length;
  const rows = { count, width, values: new Float64Array(count * width).fill(NaN) };
  links.forEach((link, j) => {
    for (let i = 0; link && i < count; i++)
      rows.values[i * width + j] = link.toFeature(own.values[i * own.width + link.column]);
  });
  return rows;
}

export function drawsFromPool(pool: Rows, drawing: Drawing, topsUp: boolean): Draws {
  const { fixed } = drawing;
  const rows = Array.from({ length: pool.count }, (_, i) => rowAt(pool, i));
  const keyOf = (row: Row): string => fixed.map((j) => row[j]).join();
  const byKey = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (byKey.get(key)?.push(row) === undefined) byKey.set(key, [row]);
  }
  return ({ origin }) => {
    const matches = byKey.get(keyOf(origin)) ?? [];
    const draws = matches.map((row) => drawFor(drawing, origin, row, false));
    if (!topsUp || matches.length >= LEAST_CANDIDATES) return draws;
    const distanceOf = (row: Row): number =>
      fixed.reduce((total, j) => total + sizeOfMove(drawing.space[j], origin[j], row[j]), 0);
    const nearest = rows
      .map((row) => ({ row, distance: distanceOf(row) }))
      .filter(({ distance }) => distance > 0)
      .sort((a, b) => a.distance - b.distance)
      .slice(0, LEAST_CANDIDATES - matches.length);
    return [...draws, ...nearest.map(({ row }) => drawFor(drawing, origin, row, true))];
  };
}

/** As with the trees, the origin keeps its own value where the constraints forbid the drawn one. */
function drawFor({ space, free }: Drawing, origin: Row, drawn: Row, approximate: boolean): Draw {
  const row = scratchCopy(origin);
  for (const j of free) {
    const value = space[j].kind === "integer" ? Math.round(drawn[j]) + 0 : drawn[j];
    if (mayMove(space[j], origin[j], value)) row[j] = value;
  }
  return { row, approximate };
}
