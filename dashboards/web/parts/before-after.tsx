import type { ComponentChildren, VNode } from "preact";
import type { Cell } from "../../../src/events/column.js";
import { cellText, count } from "../format.js";

type Cells = Readonly<Record<string, Cell>>;

export interface Variant {
  readonly label: string;
  readonly changes: Cells;
  readonly outcome: ComponentChildren;
}

/** Unchanged features fill the table up to this many columns. */
const LEAST_COLUMNS = 8;

function ChangedCell({ before, after }: { before: Cell; after: Cell }): VNode {
  const comparable = typeof before === "number" && typeof after === "number" && before !== after;
  return (
    <mark>
      {comparable && (after > before ? "↑ " : "↓ ")}
      {cellText(after)}
    </mark>
  );
}

/** A row as it is, then each changed form of it. Features that change come first. */
export function BeforeAfter({ row, variants }: { row: Cells; variants: readonly Variant[] }): VNode {
  const changed = new Set(variants.flatMap(({ changes }) => Object.keys(changes)));
  const all = [...new Set([...changed, ...Object.keys(row)])];
  const room = Math.max(LEAST_COLUMNS, changed.size);
  // Folding one feature away would take more room than showing it.
  const names = all.length === room + 1 ? all : all.slice(0, room);
  const hidden = all.slice(names.length);
  return (
    <div class="example">
      <div class="scroll" tabIndex={0} role="group" aria-label="A row, before and after">
        <table style={{ "--cells": String(names.length + 2) }}>
          <thead>
            <tr>
              <td />
              <th scope="col">Outcome</th>
              {names.map((name) => (
                <th scope="col" class="number">
                  {name}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {variants.map(({ label, changes, outcome }, place) => (
              <tr>
                <th scope="row">{label}</th>
                <td>{outcome}</td>
                {names.map((name) => (
                  <td class={place === 0 ? "number" : "number muted"}>
                    {Object.hasOwn(changes, name) ? (
                      <ChangedCell before={row[name]} after={changes[name]} />
                    ) : (
                      cellText(row[name])
                    )}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {hidden.length > 0 && (
        <details>
          <summary>{count(hidden.length)} more, unchanged</summary>
          <p class="muted">{hidden.map((name) => `${name} ${cellText(row[name])}`).join(" · ")}</p>
        </details>
      )}
    </div>
  );
}
