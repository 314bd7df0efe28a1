import type { ComponentChildren, VNode } from "preact";
import { useEffect } from "preact/hooks";
import type { Loaded } from "../data/source.js";
import { Icon, type Tone } from "./icon.js";

interface Titled {
  readonly title: string;
  readonly note?: ComponentChildren;
  readonly children?: ComponentChildren;
}

/** The page's one heading, which also names the browser's tab. */
export function Heading({ title, note, badge, children }: Titled & { badge?: VNode }): VNode {
  useEffect(() => void (document.title = `${title} · Plumbline`), [title]);
  return (
    <header class="heading">
      <div>
        <div class="row">
          <h1>{title}</h1>
          {badge}
        </div>
        {note && <p class="muted">{note}</p>}
      </div>
      {children}
    </header>
  );
}

export function Card({ title, note, aside, children }: Titled & { aside?: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {note && <p class="muted">{note}</p>}
        </div>
        {aside}
      </header>
      {children}
    </section>
  );
}

export function Tile({ title, value, note, tone }: Titled & { value: string; tone?: Tone }): VNode {
  return (
    <div class="tile">
      <dt>{title}</dt>
      <dd class={`figure ${tone ?? ""}`}>
        {tone && <Icon name={tone} />}
        {value}
      </dd>
      {note && <dd class="muted">{note}</dd>}
    </div>
  );
}

/** Says why there is nothing to see, and what to do about it. */
export function Empty({ title, children }: Titled): VNode {
  return (
    <div class="empty">
      <h3>{title}</h3>
      {children}
    </div>
  );
}

export function Callout({ tone, title, children }: Titled & { tone: Tone }): VNode {
  return (
    <div class={`callout ${tone}`}>
      <Icon name={tone} />
      <div>
        <strong>{title}</strong>
        {children}
      </div>
    </div>
  );
}

function ColumnTitle({ title }: { title: string | readonly string[] }): VNode {
  if (title === "") return <td />;
  if (typeof title === "string")
    return (
      <th scope="col" class={title.startsWith("#") ? "number" : undefined}>
        {title.replace(/^#/, "")}
      </th>
    );
  return (
    <th scope="col">
      <div class="scale">
        {title.map((label) => (
          <span>{label}</span>
        ))}
      </div>
    </th>
  );
}

/** A wide table scrolls by itself, also by keyboard. A title that begins with # is over figures, and a list is a scale. */
export function Table({
  title,
  columns,
  layout,
  children,
}: Titled & { layout?: string; columns: readonly (string | readonly string[])[] }): VNode {
  return (
    <div class="scroll" tabIndex={0} role="group" aria-label={title}>
      <table class={layout}>
        <thead>
          <tr>
            {columns.map((column) => (
              <ColumnTitle title={column} />
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function Await<Body>({
  data: { body, refusal, outdated },
  children,
}: {
  data: Loaded<Body>;
  children: (body: Body) => ComponentChildren;
}): VNode {
  if (body !== undefined)
    return (
      <div class="stack" aria-busy={outdated}>
        {children(body)}
      </div>
    );
  return refusal === undefined ? (
    <p class="loading" aria-busy="true">
      Loading…
    </p>
  ) : (
    <Empty title="This cannot be shown">
      <p>{refusal}</p>
      <a href="#/">See all models</a>
    </Empty>
  );
}
