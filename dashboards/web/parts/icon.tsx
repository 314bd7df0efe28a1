import type { VNode } from "preact";

/** Each status has a shape of its own, so that none is told by colour alone. */
const PATHS = {
  bad: "M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.1",
  warn: "M8 1.5 14.5 8 8 14.5 1.5 8zM8 5v3.2M8 10.5v.1",
  good: "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5zM5.3 8.2l1.9 1.9 3.5-3.9",
  wait: "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5zM8 4.8V8l2.2 1.4",
  quiet: "M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5zM5.3 8h5.4",
  pin: "M6 2h4v4l2 3H4l2-3zM8 9v5",
  theme: "M13.5 9.5A6 6 0 0 1 6.5 2.5a6 6 0 1 0 7 7z",
  plumb: "M8 1v5.5M6 6.5h4l1 2L8 15 5 8.5z",
};

export type Tone = "bad" | "warn" | "good" | "wait" | "quiet";

export function Icon({ name }: { name: keyof typeof PATHS }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: string }): VNode {
  return (
    <span class={`badge ${tone}`}>
      <Icon name={tone} />
      {children}
    </span>
  );
}
